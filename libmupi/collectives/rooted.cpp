// The collectives with a root: how each hands its buffers to its algorithm.

#include "libmupi/collectives/collectives.hpp"
#include "libmupi/collectives/leader/leader.hpp"
#include "libmupi/collectives/messages/tasks.hpp"
#include "libmupi/collectives/mismatch.hpp"

namespace mupi::collectives {
namespace {

using messages::Schedule;

bool is_root(Member member, int root) {
  return root == (member->is_inter() ? root_here : member.rank);
}

// The tree, if it is all of the plan. A rank that starts by sending on it is held back.
std::optional<Tree> start_on_only_tree(Schedule& s, const Plan& plan) {
  const Phase* phase = plan.only_phase();
  if (phase == nullptr || phase->tree == nullptr) {
    return std::nullopt;
  }
  const Tree tree(*phase->tree, s.size(), phase->root);
  const Signature& signature = s.signature();
  if (signature.call == Call::reduce || signature.call == Call::gather) {
    if (s.rank() != tree.root) {
      s.start_sending(tree.parent(s.rank()), tree.edge_bytes(signature, s.rank()));
    }
  } else if (s.rank() == tree.root) {
    s.start_sending(tree.farthest_child(), tree.edge_bytes(signature, tree.farthest_child()));
  }
  return tree;
}

// The blocks of a Gather or Scatter move on one tree, and any other phases carry nothing.
Task move_blocks(Schedule& s, const Plan& plan, Bytes from, Space to) {
  const Signature& signature = s.signature();
  if (plan.phases.empty()) {
    copy_bytes(from.first(to.size()), to);
  }
  for (const Phase& phase : plan.phases) {
    if (phase.cut == Cut::nothing) {
      co_await run_phase(s, plan, phase, no_pieces);
    } else if (const Tree tree(*phase.tree, s.size(), phase.root); phase.call == Call::gather) {
      co_await tree_gather(s, tree, from, to);
    } else {
      co_await tree_scatter(s, tree, from, to, signature.bytes);
    }
  }
}

Task blocks_task(Schedule& s, Bytes from, Space to) {
  const Plan& plan = s.choose_plan();
  start_on_only_tree(s, plan);
  return move_blocks(s, plan, from, to);
}

Task bcast_task(Schedule& s, Member member, const Buffer& buffer, int root) {
  if (!member->is_inter()) {
    const Plan& plan = s.choose_plan();
    // Off a tree the root may receive too, and its buffer may be read-only.
    const bool only_sends = start_on_only_tree(s, plan).has_value();
    return run_plan(
        s, plan,
        member.rank == root ? s.input(Blocks(buffer), !only_sends) : s.output(Blocks(buffer)));
  }
  if (root == proc_null) {
    return messages::nothing();
  }
  if (root != root_here) {
    return bcast_from_remote(s, s.output(buffer), root);
  }
  s.start_sending(s.remote(0), buffer.bytes());
  return single_send(s, s.remote(0), s.input(buffer));
}

Task reduce_task(Schedule& s, Member member, const Buffer& send, const Buffer& receive, int root) {
  if (!member->is_inter()) {
    const Plan& plan = s.choose_plan();
    const std::optional<Tree> tree = start_on_only_tree(s, plan);
    const Pieces& own = s.input(Blocks::items(send), !tree);
    const Space result = member.rank == root ? s.output(receive) : Space();
    return tree ? tree_in_segments(s, plan.phases.front(), *tree, own.all(), result)
                : run_and_keep(s, plan, own, member.rank == root ? own.whole() : Range(), result);
  }
  if (root == proc_null) {
    return messages::nothing();
  }
  if (root == root_here) {
    return single_receive(s, s.remote(0), s.output(receive));
  }
  s.start_sending(s.rank() == 0 ? s.remote(root) : local_tree(s).parent(s.rank()), send.bytes());
  return reduce_to_remote(s, s.input(Blocks(send), true).all(), root);
}

// As the libraries' Gatherv and Scatterv do on an intracommunicator.
bool goes_in_turn(Member member) {
  return !member->is_inter() &&
         simulation().machine().collectives.table != SelectionTable::textbook;
}

RequestPtr gather_linearly(Member member, const Signature& signature, const Buffer& send,
                           const Blocks& receive) {
  auto s = messages::open(member, signature);
  const bool in_turn = goes_in_turn(member);
  if (signature.root == proc_null ||
      (in_turn && member.rank != signature.root && send.bytes() == 0)) {
    return run(s, messages::nothing());
  }
  if (is_root(member, signature.root)) {
    const Bytes own = member->is_inter() ? Bytes() : s->input(send);
    return run(s, linear_gather(*s, own, s->output(receive), in_turn));
  }
  s->start_sending(s->remote(signature.root), send.bytes());
  return run(s, single_send(*s, s->remote(signature.root), s->input(send)));
}

RequestPtr scatter_linearly(Member member, const Signature& signature, const Blocks& send,
                            const std::optional<Buffer>& receive) {
  auto s = messages::open(member, signature);
  const bool in_turn = goes_in_turn(member);
  if (signature.root == proc_null ||
      (in_turn && member.rank != signature.root && receive.value().bytes() == 0)) {
    return run(s, messages::nothing());
  }
  if (!is_root(member, signature.root)) {
    return run(s, single_receive(*s, s->remote(signature.root), s->output(receive.value())));
  }
  Space own;
  if (receive && !member->is_inter()) {
    check_own_block(signature, send[member.rank].bytes(), receive->bytes());
    own = s->output(*receive);
  }
  s->start_sending_longest(send, [&](int block) { return s->remote(block); });
  return run(s, linear_scatter(*s, s->input(send), own, in_turn));
}

}  // namespace

RequestPtr bcast(Member member, const Buffer& buffer, int root, Form form) {
  const Signature signature{
      .call = Call::bcast, .form = form, .root = root, .bytes = buffer.bytes()};
  if (uses_leader(member, signature)) {
    return leader::fan_out(member, signature, buffer, member.rank == root ? as_buffer({}) : buffer);
  }
  auto s = messages::open(member, signature);
  return run(s, bcast_task(*s, member, buffer, root));
}

RequestPtr reduce(Member member, const Buffer& send, const Buffer& receive,
                  const Operation& operation, int root, Form form) {
  const auto signature =
      Signature{.call = Call::reduce, .form = form, .root = root, .bytes = send.bytes()}.with(
          operation);
  if (uses_leader(member, signature)) {
    return leader::fan_in(member, signature, send, receive, operation);
  }
  auto s = messages::open(member, signature);
  s->combine_with(operation, *send.type);
  return run(s, reduce_task(*s, member, send, receive, root));
}

RequestPtr gather(Member member, const Buffer& send, const Blocks& receive, int root, Form form) {
  const Signature signature{
      .call = Call::gather, .form = form, .root = root, .bytes = send.bytes()};
  if (member->is_inter()) {
    return gather_linearly(member, signature, send, receive);
  }
  if (member.rank == root) {
    check_own_block(signature, send.bytes(), receive[root].bytes());
  }
  if (uses_leader(member, signature)) {
    return leader::fan_in(member, signature, send, receive.joined().value());
  }
  auto s = messages::open(member, signature);
  const Pieces& all = member.rank == root ? s->output(receive) : no_pieces;
  return run(s, blocks_task(*s, s->input(send), all.all()));
}

RequestPtr gatherv(Member member, const Buffer& send, const Blocks& receive, int root, Form form) {
  return gather_linearly(member, {.call = Call::gatherv, .form = form, .root = root}, send,
                         receive);
}

RequestPtr scatter(Member member, const Blocks& send, const std::optional<Buffer>& receive,
                   int root, Form form) {
  Signature signature{.call = Call::scatter, .form = form, .root = root};
  if (member->is_inter()) {
    return scatter_linearly(member, signature, send, receive);
  }
  const Buffer own = receive.value_or(as_buffer({}));
  signature.bytes = member.rank == root ? send[root].bytes() : own.bytes();
  if (receive) {
    check_own_block(signature, signature.bytes, own.bytes());
  }
  if (uses_leader(member, signature)) {
    return leader::fan_out(member, signature, send.joined().value(), own);
  }
  auto s = messages::open(member, signature);
  const Pieces& all = member.rank == root ? s->input(send) : no_pieces;
  return run(s, blocks_task(*s, all.all(), s->output(own)));
}

RequestPtr scatterv(Member member, const Blocks& send, const std::optional<Buffer>& receive,
                    int root, Form form) {
  return scatter_linearly(member, {.call = Call::scatterv, .form = form, .root = root}, send,
                          receive);
}

}  // namespace mupi::collectives

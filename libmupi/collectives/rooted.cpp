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

// The member's part on an intracommunicator.
Task rooted_task(Schedule& s, const Pieces& send, const Pieces& receive) {
  const Algorithm& algorithm = s.algorithm();
  if (const auto* coroutine = std::get_if<Coroutine>(&algorithm)) {
    return (*coroutine)(s, send, receive);
  }
  const Tree tree(algorithm, s.size(), s.root());
  const Signature& signature = s.signature();
  if (signature.call == Call::reduce || signature.call == Call::gather) {
    if (s.rank() != tree.root) {
      s.start_sending(tree.parent(s.rank()), tree.edge_bytes(signature, s.rank()));
    }
    return signature.call == Call::reduce ? tree_reduce(s, tree, send.all(), receive.all())
                                          : tree_gather(s, tree, send.all(), receive.all());
  }
  if (s.rank() == tree.root && s.size() > 1) {
    s.start_sending(tree.farthest_child(), tree.edge_bytes(signature, tree.farthest_child()));
  }
  return signature.call == Call::bcast
             ? tree_bcast(s, tree, receive.all())
             : tree_scatter(s, tree, send.all(), receive.all(), signature.bytes);
}

Task bcast_task(Schedule& s, Member member, const Buffer& buffer, int root) {
  if (!member->is_inter()) {
    const Pieces& data = member.rank == root ? s.input(Blocks(buffer)) : s.output(Blocks(buffer));
    return rooted_task(s, data, data);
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
    return rooted_task(s, s.input(Blocks::items(send)),
                       member.rank == root ? s.output(Blocks::items(receive)) : no_pieces);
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

RequestPtr gather_linearly(Member member, const Signature& signature, const Buffer& send,
                           const Blocks& receive) {
  auto s = messages::open(member, signature);
  if (signature.root == proc_null) {
    return run(s, messages::nothing());
  }
  if (is_root(member, signature.root)) {
    const Bytes own = member->is_inter() ? Bytes() : s->input(send);
    return run(s, linear_gather(*s, own, s->output(receive)));
  }
  s->start_sending(s->remote(signature.root), send.bytes());
  return run(s, single_send(*s, s->remote(signature.root), s->input(send)));
}

RequestPtr scatter_linearly(Member member, const Signature& signature, const Blocks& send,
                            const std::optional<Buffer>& receive) {
  auto s = messages::open(member, signature);
  if (signature.root == proc_null) {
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
  return run(s, linear_scatter(*s, s->input(send), own));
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
  return run(s, rooted_task(*s, s->input(Blocks(send)), all));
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
  return run(s, rooted_task(*s, all, s->output(Blocks(own))));
}

RequestPtr scatterv(Member member, const Blocks& send, const std::optional<Buffer>& receive,
                    int root, Form form) {
  return scatter_linearly(member, {.call = Call::scatterv, .form = form, .root = root}, send,
                          receive);
}

}  // namespace mupi::collectives

// Carries out one rank's part of a rooted collective on any tree.

#include <algorithm>

#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives::messages {
namespace {

// The blocks of some ranks, among those that are held for a subtree.
auto blocks_within(const Tree& tree, auto held, Range subtree, Range ranks, std::size_t each) {
  return held.subspan(ring_neighbor(ranks.first, -subtree.first, tree.ranks) * each,
                      ranks.count * each);
}

// Copies so that the byte at `middle` comes first.
void copy_turned(Bytes from, std::size_t middle, Space to) {
  copy_bytes(from.subspan(middle), to);
  copy_bytes(from.first(middle), to.last(middle));
}

// The next two are for ranks that all have room for all blocks, of any sizes.
Task scatter_in_place(Schedule& s, Tree tree, const Pieces& data) {
  const int rank = s.rank();
  if (const Space own = data.range(tree.subtree(rank)); rank != tree.root && !own.empty()) {
    co_await s.receive_now(tree.parent(rank), own);
  }
  for (int index = tree.children(rank) - 1; index >= 0; --index) {
    const int child = tree.child(rank, index);
    if (const Space theirs = data.range(tree.subtree(child)); !theirs.empty()) {
      s.send(child, theirs);
    }
  }
  co_await s.wait();
}

Task gather_in_place(Schedule& s, Tree tree, const Pieces& data) {
  const int rank = s.rank();
  for (int index = 0, children = tree.children(rank); index < children; ++index) {
    const int child = tree.child(rank, index);
    if (const Space theirs = data.range(tree.subtree(child)); !theirs.empty()) {
      co_await s.receive_now(child, theirs);
    }
  }
  if (const Space own = data.range(tree.subtree(rank)); rank != tree.root && !own.empty()) {
    co_await s.send_now(tree.parent(rank), own);
  }
}

Task chain_scan(Schedule& s, Tree chain, Space data, Prefix prefix) {
  const int rank = s.rank();
  if (rank != chain.root) {
    const Scratch lower(data.size());
    co_await s.receive_now(chain.parent(rank), lower.bytes());
    s.combine(lower.bytes(), data, data);
    copy_bytes(prefix.has_value ? data : lower.bytes(), prefix.result);
  }
  if (const int next = chain.child(rank, 0); next != proc_null) {
    co_await s.send_now(next, data);
  }
}

Task tree_at_once(Schedule& s, Call call, Tree tree, Bytes own, Space result) {
  return call == Call::bcast ? tree_bcast(s, tree, result) : tree_reduce(s, tree, own, result);
}

Task tree_segments(Schedule& s, const Phase& phase, Tree tree, Bytes own, Space result) {
  const std::size_t item = phase.call == Call::reduce ? s.item_bytes() : 1;
  const std::size_t segment = std::max(phase.segment_bytes / item * item, item);
  const int rank = s.rank();
  const bool sends_up = phase.call == Call::reduce && rank != tree.root;
  const int peer = sends_up ? tree.parent(rank) : tree.child(rank, 0);
  for (std::size_t done = 0; done < own.size(); done += segment) {
    const std::size_t bytes = std::min(segment, own.size() - done);
    const Time next = s.clock() + (peer == proc_null ? Duration() : s.spacing(peer, bytes));
    co_await tree_at_once(s, phase.call, tree, own.subspan(done, bytes),
                          sends_up ? Space() : result.subspan(done, bytes));
    s.go_on_at(next);
  }
}

}  // namespace

Task tree_bcast(Schedule& s, Tree tree, Space data) {
  if (s.rank() != tree.root) {
    co_await s.receive_now(tree.parent(s.rank()), data);
  }
  for (int index = tree.children(s.rank()) - 1; index >= 0; --index) {
    s.send(tree.child(s.rank(), index), data);
  }
  co_await s.wait();
}

Task tree_scatter(Schedule& s, Tree tree, Bytes all, Space own, std::size_t each) {
  const int rank = s.rank();
  const Range subtree = tree.subtree(rank);
  const bool holds_all = rank == tree.root && subtree.first == 0;
  const Scratch relayed(holds_all ? 0 : subtree.count * each);
  if (rank != tree.root) {
    co_await s.receive_now(tree.parent(rank), relayed.bytes());
  } else if (!holds_all) {
    copy_turned(all, subtree.first * each, relayed.bytes());
  }
  const Bytes held = holds_all ? all : relayed.bytes();
  copy_bytes(blocks_within(tree, held, subtree, {rank, 1}, each).first(own.size()), own);
  for (int index = tree.children(rank) - 1; index >= 0; --index) {
    const int child = tree.child(rank, index);
    s.send(child, blocks_within(tree, held, subtree, tree.subtree(child), each));
  }
  co_await s.wait();
}

Task tree_reduce(Schedule& s, Tree tree, Bytes own, Space result) {
  const int rank = s.rank();
  Bytes sum = own;
  Scratch held;
  for (int index = 0, children = tree.children(rank); index < children; ++index) {
    const int child = tree.child(rank, index);
    Scratch other(own.size());
    const Space theirs = other.bytes();
    co_await s.receive_now(child, theirs);
    s.combine(child < rank ? theirs : sum, child < rank ? sum : theirs, theirs);
    sum = theirs;
    held = std::move(other);
  }
  if (rank == tree.root) {
    copy_bytes(sum, result);
  } else {
    co_await s.send_now(tree.parent(rank), sum);
  }
}

Task tree_gather(Schedule& s, Tree tree, Bytes own, Space all) {
  const int rank = s.rank();
  const Range subtree = tree.subtree(rank);
  const bool holds_all = rank == tree.root && subtree.first == 0;
  const Scratch relayed(holds_all ? 0 : subtree.count * own.size());
  const Space held = holds_all ? all : relayed.bytes();
  copy_bytes(own, blocks_within(tree, held, subtree, {rank, 1}, own.size()));
  for (int index = 0, children = tree.children(rank); index < children; ++index) {
    const int child = tree.child(rank, index);
    co_await s.receive_now(child,
                           blocks_within(tree, held, subtree, tree.subtree(child), own.size()));
  }
  if (rank != tree.root) {
    co_await s.send_now(tree.parent(rank), held);
  } else if (!holds_all) {
    copy_turned(held, (tree.ranks - subtree.first) * own.size(), all);
  }
}

Task tree_in_segments(Schedule& s, const Phase& phase, Tree tree, Bytes own, Space result) {
  return phase.segment_bytes == 0 || phase.segment_bytes >= own.size()
             ? tree_at_once(s, phase.call, tree, own, result)
             : tree_segments(s, phase, tree, own, result);
}

Task run_tree(Schedule& s, const Phase& phase, Tree tree, const Pieces& data, Prefix prefix) {
  switch (phase.call) {
    case Call::bcast:
    case Call::reduce:
      return tree_in_segments(s, phase, tree, data.all(), data.all());
    case Call::gather:
      return gather_in_place(s, tree, data);
    case Call::scatter:
      return scatter_in_place(s, tree, data);
    default:
      return chain_scan(s, tree, data.all(), prefix);
  }
}

}  // namespace mupi::collectives::messages

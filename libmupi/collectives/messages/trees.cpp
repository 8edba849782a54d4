// Carries out one rank's part of a rooted collective on any tree.

#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives::messages {
namespace {

// The blocks of some ranks, among those that are held for a subtree.
auto blocks_within(auto held, Range subtree, Range ranks, std::size_t each) {
  return held.subspan((ranks.first - subtree.first) * each, ranks.count * each);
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
  const Scratch relayed(rank == tree.root ? 0 : subtree.count * each);
  if (rank != tree.root) {
    co_await s.receive_now(tree.parent(rank), relayed.bytes());
  }
  const Bytes held = rank == tree.root ? all : relayed.bytes();
  copy_bytes(blocks_within(held, subtree, {rank, 1}, each).first(own.size()), own);
  for (int index = tree.children(rank) - 1; index >= 0; --index) {
    const int child = tree.child(rank, index);
    s.send(child, blocks_within(held, subtree, tree.subtree(child), each));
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
  const Scratch relayed(rank == tree.root ? 0 : subtree.count * own.size());
  const Space held = rank == tree.root ? all : relayed.bytes();
  copy_bytes(own, blocks_within(held, subtree, {rank, 1}, own.size()));
  for (int index = 0, children = tree.children(rank); index < children; ++index) {
    const int child = tree.child(rank, index);
    co_await s.receive_now(child, blocks_within(held, subtree, tree.subtree(child), own.size()));
  }
  if (rank != tree.root) {
    co_await s.send_now(tree.parent(rank), held);
  }
}

}  // namespace mupi::collectives::messages

// The root deals with every other rank itself. Cost: a + n b, and at the root the overheads of
// p - 1 messages.

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {
namespace {

int linear_parent(int /*ranks*/, int root, int /*rank*/) { return root; }

Range linear_subtree(int ranks, int root, int rank) {
  return rank == root ? Range{0, ranks} : Range{rank, 1};
}

// The root sends in order of rank.
int spreading_child(int ranks, int root, int rank, int index) {
  if (rank != root || index >= ranks - 1) {
    return proc_null;
  }
  const int child = ranks - 1 - index;
  return child > root ? child : child - 1;
}

// The root receives from the ranks above it and then from those below, the nearest first.
int collecting_child(int ranks, int root, int rank, int index) {
  if (rank != root || index >= ranks - 1) {
    return proc_null;
  }
  return index < ranks - 1 - root ? root + 1 + index : ranks - 2 - index;
}

}  // namespace

extern const Algorithm spreading_linear_tree =
    TreeShape{linear_parent, spreading_child, linear_subtree};
extern const Algorithm collecting_linear_tree =
    TreeShape{linear_parent, collecting_child, linear_subtree};

}  // namespace mupi::collectives

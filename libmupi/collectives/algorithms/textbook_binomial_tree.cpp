// Bcast, Reduce, Gather and Scatter on a binomial tree of aligned blocks. Cost: at most
// ceil(log2 p) (a + n b); with n bytes for each rank, at most ceil(log2 p) a + (p - 1) n b.
//
// Each block has a head: the root if it holds the root, and otherwise its lowest rank. A rank's
// children are the heads of the siblings of all but the largest block that it heads.

#include "libmupi/collectives/algorithm.hpp"
#include "libmupi/collectives/aligned_blocks.hpp"

namespace mupi::collectives {
namespace {

// That of the largest block that the rank heads.
int level_of(int ranks, int root, int rank) {
  if (rank == root) {
    return ceil_log2(ranks);
  }
  const int without_root = static_cast<int>(std::bit_width(static_cast<unsigned>(rank ^ root))) - 1;
  return std::min(without_root, std::countr_zero(static_cast<unsigned>(rank)));
}

int binomial_parent(int ranks, int root, int rank) {
  const Range sibling = AlignedBlocks(ranks).sibling(rank, level_of(ranks, root, rank));
  return root >= sibling.first && root < sibling.end() ? root : sibling.first;
}

int binomial_child(int ranks, int root, int rank, int index) {
  for (int level = 0, levels = level_of(ranks, root, rank); level < levels; ++level) {
    const Range sibling = AlignedBlocks(ranks).sibling(rank, level);
    if (sibling.count != 0 && index-- == 0) {
      return sibling.first;
    }
  }
  return proc_null;
}

Range binomial_subtree(int ranks, int root, int rank) {
  return AlignedBlocks(ranks).block(rank, level_of(ranks, root, rank));
}

}  // namespace

extern const Algorithm textbook_binomial_tree =
    TreeShape{binomial_parent, binomial_child, binomial_subtree};

}  // namespace mupi::collectives

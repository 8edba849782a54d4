// Chains of consecutive ranks that hang from the root: one for the pipeline, or four. Cost, for c
// chains and s segments: (ceil((p - 1) / c) + s - 1) (a + n b / s) at most.

#include <algorithm>

#include "libmupi/collectives/algorithms/rotated_tree.hpp"

namespace mupi::collectives {
namespace {

// The longer chains come first.
template <int most_chains>
struct Chains {
  static int head(int ranks, int chain) {
    return 1 + (chain * ((ranks - 1) / most_chains)) + std::min(chain, (ranks - 1) % most_chains);
  }
  static bool is_head_or_end(int ranks, int rank) {
    for (int chain = 0; chain <= most_chains; ++chain) {
      if (rank == head(ranks, chain)) {
        return true;
      }
    }
    return false;
  }
  static int parent(int ranks, int rank) { return is_head_or_end(ranks, rank) ? 0 : rank - 1; }
  static int child(int ranks, int rank, int index) {
    if (rank == 0) {
      const int chains = std::min(most_chains, ranks - 1);
      return index < chains ? head(ranks, chains - 1 - index) : proc_null;
    }
    return index == 0 && !is_head_or_end(ranks, rank + 1) ? rank + 1 : proc_null;
  }
};

}  // namespace

extern const Algorithm pipeline_tree = rotated_tree<Chains<1>>();
extern const Algorithm chain_tree = rotated_tree<Chains<4>>();

}  // namespace mupi::collectives

// Bcast on Open MPI's binomial tree: the first 2^k ranks send to the next 2^k, so the near children
// come first, and the last step is the longest. Cost: at most ceil(log2 p) (a + n b).

#include <bit>

#include "libmupi/collectives/algorithms/rotated_tree.hpp"

namespace mupi::collectives {
namespace {

struct Doubling {
  static int highest_bit(int number) {
    return static_cast<int>(std::bit_floor(static_cast<unsigned>(number)));
  }
  static int parent(int /*ranks*/, int rank) { return rank - highest_bit(rank); }
  static int child(int ranks, int rank, int index) {
    const int distance = highest_bit(ranks - 1 - rank) >> index;
    return distance > rank ? rank + distance : proc_null;
  }
};

}  // namespace

extern const Algorithm binomial_bcast = rotated_tree<Doubling>();

}  // namespace mupi::collectives

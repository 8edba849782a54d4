// The k-nomial trees: a rank's parent has its number with the lowest digit cleared that is not
// zero, in base k. With k = 2 it is the binomial tree whose subtrees are ranges. Cost: at most
// ceil(log_k p) (a + n b), and the overheads of k - 1 messages on each level.

#include <algorithm>
#include <cstdint>

#include "libmupi/collectives/algorithms/rotated_tree.hpp"

namespace mupi::collectives {
namespace {

template <int radix>
struct Knomial {
  // The value of the lowest digit that is not zero, or for the root one past all ranks.
  static std::int64_t span(int ranks, int rank) {
    std::int64_t value = 1;
    while (value < ranks && rank % (value * radix) == 0) {
      value *= radix;
    }
    return value;
  }
  static int parent(int ranks, int rank) {
    return static_cast<int>(rank - (rank % (span(ranks, rank) * radix)));
  }
  static int child(int ranks, int rank, int index) {
    for (std::int64_t value = 1, end = span(ranks, rank); value < end; value *= radix) {
      const auto digits =
          static_cast<int>(std::min<std::int64_t>((ranks - 1 - rank) / value, radix - 1));
      if (index < digits) {
        return static_cast<int>(rank + ((digits - index) * value));
      }
      index -= digits;
    }
    return proc_null;
  }
  static int subtree_size(int ranks, int rank) {
    return static_cast<int>(std::min<std::int64_t>(span(ranks, rank), ranks - rank));
  }
};

}  // namespace

extern const Algorithm in_order_binomial_tree = rotated_tree<Knomial<2>>();
extern const Algorithm knomial_tree = rotated_tree<Knomial<4>>();

}  // namespace mupi::collectives

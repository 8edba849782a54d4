// Allgather after Bruck: each round doubles the blocks that a rank holds, counted from its own on.
// Cost, for n bytes from each rank: ceil(log2 p) a + (p - 1) n b.

#include <algorithm>

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

extern const Algorithm bruck_allgather = Rounds{
    .count = [](int ranks, const Pieces& /*data*/) { return ceil_log2(ranks); },
    .step =
        [](int ranks, const Pieces& data, int round, int rank) {
          const int held = 1 << round;
          const int blocks = std::min(held, ranks - held);
          const int from = ring_neighbor(rank, held, ranks);
          // Libraries hold the blocks from their own on, and turn them into place at the end.
          return Step{ring_neighbor(rank, -held, ranks), {rank, blocks}, from, {from, blocks}}
              .after_copying(held + blocks == ranks ? data.bytes() : 0);
        }};

}  // namespace mupi::collectives

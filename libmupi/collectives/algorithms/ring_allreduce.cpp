// Allreduce round a ring: a share for each rank is reduced in one turn, and spread in another.
// Cost: 2 (p - 1) (a + n b / p).

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

extern const Algorithm ring_allreduce = Rounds{
    .count = [](int ranks, const Pieces& /*data*/) { return 2 * (ranks - 1); },
    .step =
        [](int ranks, const Pieces& data, int round, int rank) {
          const int sent = ring_neighbor(rank, -(round % ranks), ranks);
          return Step{.to = ring_neighbor(rank, 1, ranks),
                      .sent = data.share_longer_first(sent, ranks),
                      .from = ring_neighbor(rank, -1, ranks),
                      .received = data.share_longer_first(ring_neighbor(sent, -1, ranks), ranks),
                      .combines = round < ranks - 1,
                      .copied = round == 0 ? data.bytes() : 0};
        }};

}  // namespace mupi::collectives

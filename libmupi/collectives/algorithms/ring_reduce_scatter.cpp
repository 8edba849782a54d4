// Reduce_scatter round a ring: each block starts after its owner, and is reduced all the way round.
// Cost, for n bytes in all: (p - 1) (a + n b / p).

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

extern const Algorithm ring_reduce_scatter =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return ranks - 1; },
           .step =
               [](int ranks, const Pieces& data, int round, int rank) {
                 const int sent = ring_neighbor(rank, -round - 1, ranks);
                 return Step{.to = ring_neighbor(rank, 1, ranks),
                             .sent = {sent, 1},
                             .from = ring_neighbor(rank, -1, ranks),
                             .received = {ring_neighbor(sent, -1, ranks), 1},
                             .combines = true,
                             .copied = round == 0 ? data.bytes() : 0};
               }};

}  // namespace mupi::collectives

// Allgather round a ring: a rank passes on the block that it got last. Cost, for n bytes from each
// rank: (p - 1) (a + n b).

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

extern const Algorithm ring_allgather =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return ranks - 1; },
           .step =
               [](int ranks, const Pieces& data, int round, int rank) {
                 const int sent = ring_neighbor(rank, -round, ranks);
                 return Step{.to = ring_neighbor(rank, 1, ranks),
                             .sent = {sent, 1},
                             .from = ring_neighbor(rank, -1, ranks),
                             .received = {ring_neighbor(sent, -1, ranks), 1},
                             .copied = round == 0 ? data.bytes({rank, 1}) : 0};
               }};

}  // namespace mupi::collectives

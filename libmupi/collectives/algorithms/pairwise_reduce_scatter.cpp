// Reduce_scatter in which a rank sends each block straight to its owner. Cost, for n bytes in all:
// (p - 1) (a + n b / p).

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

extern const Algorithm pairwise_reduce_scatter =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return ranks - 1; },
           .step =
               [](int ranks, const Pieces& /*data*/, int round, int rank) {
                 const int to = ring_neighbor(rank, round + 1, ranks);
                 return Step{to, {to, 1}, ring_neighbor(rank, -round - 1, ranks), {rank, 1}, true};
               }};

}  // namespace mupi::collectives

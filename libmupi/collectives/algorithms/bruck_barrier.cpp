// Barrier by dissemination: a rank tells the one 1, 2, 4, ... ahead. Cost: ceil(log2 p) a.

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

extern const Algorithm bruck_barrier =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return ceil_log2(ranks); },
           .step =
               [](int ranks, const Pieces& /*data*/, int round, int rank) {
                 return Step{.to = ring_neighbor(rank, 1 << round, ranks),
                             .from = ring_neighbor(rank, -(1 << round), ranks)};
               }};

}  // namespace mupi::collectives

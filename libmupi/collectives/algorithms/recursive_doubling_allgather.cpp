// Allgather by recursive doubling, on a power of two of ranks. Cost, for n bytes from each rank:
// log2(p) a + (p - 1) n b.

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

extern const Algorithm recursive_doubling_allgather =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return ceil_log2(ranks); },
           .step =
               [](int /*ranks*/, const Pieces& data, int round, int rank) {
                 const int held = 1 << round;
                 const int partner = rank ^ held;
                 return Step{partner, {rank & -held, held}, partner, {partner & -held, held}}
                     .after_copying(round == 0 ? data.bytes({rank, 1}) : 0);
               }};

}  // namespace mupi::collectives

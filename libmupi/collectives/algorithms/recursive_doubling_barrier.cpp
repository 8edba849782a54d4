// Barrier by recursive doubling among the first q ranks, which each of the others reports to and
// hears from. Cost: log2(q) a, and up to 2 a more if p is no power of two.

#include "libmupi/collectives/algorithm.hpp"
#include "libmupi/collectives/butterfly.hpp"

namespace mupi::collectives {

extern const Algorithm recursive_doubling_barrier =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return Butterfly(ranks).steps() + 2; },
           .step =
               [](int ranks, const Pieces& /*data*/, int round, int rank) {
                 const Butterfly butterfly(ranks);
                 const int positions = butterfly.positions();
                 const int above = rank < butterfly.extras() ? rank + positions : proc_null;
                 const int below = rank >= positions ? rank - positions : proc_null;
                 if (round == 0) {
                   return Step{.to = below, .from = above};
                 }
                 if (round > butterfly.steps()) {
                   return Step{.to = above, .from = below};
                 }
                 const int partner = rank < positions ? rank ^ (1 << (round - 1)) : proc_null;
                 return Step{.to = partner, .from = partner};
               }};

}  // namespace mupi::collectives

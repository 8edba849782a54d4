// Reduce_scatter by recursive doubling, on a power of two of ranks: a rank sends all blocks but
// those of the ranks that it has reduced. Cost, for n bytes in all: at most log2(p) (a + n b).

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

extern const Algorithm recursive_doubling_reduce_scatter =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return ceil_log2(ranks); },
           .step =
               [](int ranks, const Pieces& data, int round, int rank) {
                 const int reduced = 1 << round;
                 const auto others = [&](int member) {
                   return Range{((member & -reduced) + reduced) % ranks, ranks - reduced};
                 };
                 const int partner = rank ^ reduced;
                 return Step{partner, others(rank), partner, others(partner), true}.after_copying(
                     round == 0 ? data.bytes() : 0);
               }};

}  // namespace mupi::collectives

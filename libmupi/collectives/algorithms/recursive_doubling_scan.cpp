// Scan and Exscan by recursive doubling: partners exchange the totals of their blocks of ranks.
// Cost: at most ceil(log2 p) (a + n b).

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

extern const Algorithm recursive_doubling_scan =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return ceil_log2(ranks); },
           .step =
               [](int ranks, const Pieces& data, int round, int rank) {
                 const int partner = rank ^ (1 << round);
                 return partner < ranks ? Step{partner, data.whole(), partner, data.whole(), true}
                                        : Step{};
               }};

}  // namespace mupi::collectives

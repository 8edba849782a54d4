// Barrier and Allreduce by recursive doubling. Cost: log2(q) (a + n b), and one step more if p is
// no power of two, or two more if p > 1.5 q.

#include "libmupi/collectives/algorithms/butterfly_steps.hpp"

namespace mupi::collectives {

extern const Algorithm textbook_recursive_doubling =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return Butterfly(ranks).steps() + 2; },
           .step =
               [](int ranks, const Pieces& data, int round, int rank) {
                 const ButterflySteps butterfly(ranks, rank);
                 Step step = butterfly.doubling(data, round);
                 // A path through all exchanges has an extra at both ends only if most positions
                 // have one.
                 step.hints.overlapped =
                     round > butterfly.steps() && butterfly.extras() <= butterfly.positions() / 2;
                 return step;
               }};

}  // namespace mupi::collectives

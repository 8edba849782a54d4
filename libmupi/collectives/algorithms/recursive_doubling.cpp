// Barrier and Allreduce by recursive doubling. Cost: log2(q) (a + n b), and one step more if p is
// no power of two, or two more if p > 1.5 q.

#include "libmupi/collectives/algorithms/butterfly_steps.hpp"

namespace mupi::collectives {

extern const Algorithm recursive_doubling =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return Butterfly(ranks).steps() + 2; },
           .step =
               [](int ranks, const Pieces& data, int round, int rank) {
                 const ButterflySteps butterfly(ranks, rank);
                 if (round == 0) {
                   return butterfly.fold(data.whole());
                 }
                 if (round <= butterfly.steps()) {
                   return butterfly.exchange(1 << (round - 1), data.whole(), data.whole(), true);
                 }
                 // A path through all exchanges has an extra at both ends only if most positions
                 // have one.
                 Step step = butterfly.unfold(data.whole());
                 step.hints.overlapped = butterfly.extras() <= butterfly.positions() / 2;
                 return step;
               }};

}  // namespace mupi::collectives

// Allreduce by recursive doubling, as in Open MPI and MPICH. Cost: log2(q) (a + n b), and up to two
// steps more if p is no power of two.

#include "libmupi/collectives/algorithms/butterfly_steps.hpp"

namespace mupi::collectives {

extern const Algorithm recursive_doubling_allreduce =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return Butterfly(ranks).steps() + 2; },
           .step =
               [](int ranks, const Pieces& data, int round, int rank) {
                 return with_lower_extras(ranks, rank, [&](const ButterflySteps& butterfly) {
                   return butterfly.doubling(data, round);
                 });
               }};

}  // namespace mupi::collectives

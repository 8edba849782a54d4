// Allreduce as recursive halving and then recursive doubling (Rabenseifner).
// Cost: 2 log2(q) a + 2 n b (q - 1) / q, and 3 a + 2 n b more if p is no power of two.

#include "libmupi/collectives/algorithms/halving_steps.hpp"

namespace mupi::collectives {

extern const Algorithm rabenseifner_allreduce =
    Rounds{.count =
               [](int ranks, const Pieces& /*data*/) {
                 return HalvingSteps::rounds(ranks) + Butterfly(ranks).steps() + 1;
               },
           .step =
               [](int ranks, const Pieces& data, int round, int rank) {
                 const HalvingSteps halving(ranks, data, rank);
                 const int doubled = round - HalvingSteps::rounds(ranks);
                 if (doubled < 0) {
                   return halving.scattering(round);
                 }
                 if (doubled == halving.steps()) {
                   return halving.unfold(data.whole());
                 }
                 const int distance = halving.positions() >> (doubled + 1);
                 return halving.exchange(distance, halving.items_after(halving.position, distance),
                                         halving.items_after(halving.position ^ distance, distance),
                                         false);
               }};

}  // namespace mupi::collectives

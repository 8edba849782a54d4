// Reduce as recursive halving and then a binomial gather (Rabenseifner).
// Cost: 2 log2(q) a + 2 n b (q - 1) / q, and 2 a + n b more if p is no power of two.

#include "libmupi/collectives/algorithms/halving_steps.hpp"

namespace mupi::collectives {

extern const Algorithm rabenseifner_reduce =
    Rounds{.count =
               [](int ranks, const Pieces& /*data*/) {
                 return HalvingSteps::rounds(ranks) + Butterfly(ranks).steps();
               },
           .step =
               [](int ranks, const Pieces& data, int round, int rank) {
                 const HalvingSteps halving(ranks, data, rank);
                 const int gathered = round - HalvingSteps::rounds(ranks);
                 if (gathered < 0) {
                   return halving.scattering(round);
                 }
                 const int distance = halving.positions() >> (gathered + 1);
                 if (halving.is_extra(rank) || halving.position >= 2 * distance) {
                   return Step{};
                 }
                 const int partner = halving.partner(rank, distance);
                 const Range items = halving.items_after(halving.position | distance, distance);
                 return partner < rank ? Step{.to = partner, .sent = items}
                                       : Step{.from = partner, .received = items};
               }};

}  // namespace mupi::collectives

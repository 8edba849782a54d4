// Reduce_scatter by recursive halving. The distance grows as the data halves, so neighbouring ranks
// combine first and the operation need not commute. Cost, for n bytes in all:
// (log2(q) + 1) a + n b, and a message to and from each extra if p is no power of two.

#include "libmupi/collectives/algorithms/butterfly_steps.hpp"

namespace mupi::collectives {

extern const Algorithm textbook_recursive_halving =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return Butterfly(ranks).steps() + 3; },
           .step =
               [](int ranks, const Pieces& data, int round, int rank) {
                 const ButterflySteps butterfly(ranks, rank);
                 const auto blocks_of = [&](Range shares) { return butterfly.parties_at(shares); };
                 if (round == 0) {
                   return butterfly.fold(data.whole()).after_copying(data.bytes());
                 }
                 if (round <= butterfly.steps()) {
                   return butterfly.halve(1 << (round - 1), blocks_of);
                 }
                 if (round > butterfly.steps() + 1) {
                   return butterfly.unfold({rank | 1, 1});  // Extras are the odd ranks.
                 }
                 // Each position now holds the share of the one with its bits reversed, so the two
                 // swap.
                 const int last = butterfly.positions() / 2;
                 const Range held = blocks_of(butterfly.held_after(butterfly.position, last));
                 const int peer = butterfly.is_extra(rank) ? proc_null : held.first;
                 const EstimateHints hints{.distance = last, .divisor = butterfly.positions()};
                 return Step{peer, held, peer, blocks_of({butterfly.position, 1}), false, hints};
               }};

}  // namespace mupi::collectives

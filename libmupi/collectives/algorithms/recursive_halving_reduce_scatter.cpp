// Reduce_scatter by recursive halving, the farthest partner first. Cost, for n bytes in all:
// log2(q) a + n b, and a message to and from each extra if p is no power of two.

#include "libmupi/collectives/algorithms/butterfly_steps.hpp"

namespace mupi::collectives {

extern const Algorithm recursive_halving_reduce_scatter = Rounds{
    .count = [](int ranks, const Pieces& /*data*/) { return Butterfly(ranks).steps() + 2; },
    .step =
        [](int ranks, const Pieces& data, int round, int rank) {
          return with_lower_extras(ranks, rank, [&](const ButterflySteps& butterfly) {
            if (round == 0) {
              return butterfly.fold(data.whole()).after_copying(data.bytes());
            }
            if (round > butterfly.steps()) {
              return butterfly.unfold({rank & ~1, 1});
            }
            const int distance = butterfly.positions() >> round;
            const int kept = butterfly.position & -distance;
            return butterfly.exchange(distance, butterfly.parties_at({kept ^ distance, distance}),
                                      butterfly.parties_at({kept, distance}), true);
          });
        },
    .skips_empty = true};

}  // namespace mupi::collectives

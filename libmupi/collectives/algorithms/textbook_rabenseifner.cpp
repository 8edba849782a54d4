// Allreduce as recursive halving and then recursive doubling (Rabenseifner).
// Cost: 2 log2(q) a + 2 n b (q - 1) / q, and 2 (a + n b) more if p is no power of two.

#include "libmupi/collectives/algorithms/butterfly_steps.hpp"

namespace mupi::collectives {

extern const Algorithm textbook_rabenseifner = Rounds{
    .count = [](int ranks, const Pieces& /*data*/) { return (2 * Butterfly(ranks).steps()) + 2; },
    .step =
        [](int ranks, const Pieces& data, int round, int rank) {
          const ButterflySteps butterfly(ranks, rank);
          const auto items_of = [&](Range shares) {
            return data.share(shares, butterfly.positions());
          };
          const int steps = butterfly.steps();
          if (round == 0) {
            return butterfly.fold(data.whole()).after_copying(data.bytes());
          }
          if (round <= steps) {
            return butterfly.halve(1 << (round - 1), items_of);
          }
          if (round > 2 * steps) {
            return butterfly.unfold(data.whole());
          }
          // Doubling is halving in reverse.
          Step step = butterfly.halve(1 << ((2 * steps) - round), items_of);
          std::swap(step.sent, step.received);
          step.combines = false;
          return step;
        }};

}  // namespace mupi::collectives

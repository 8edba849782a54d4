// Reduce_scatter by recursive halving, the nearest partner first, which keeps the order of ranks.
// Each position ends with the blocks of the one with its bits reversed, and hands them over. Cost,
// for n bytes in all: (log2(q) + 1) a + n b, and a message to and from each extra.

#include "libmupi/collectives/algorithms/butterfly_steps.hpp"

namespace mupi::collectives {

extern const Algorithm butterfly_reduce_scatter = Rounds{
    .count = [](int ranks, const Pieces& /*data*/) { return Butterfly(ranks).steps() + 3; },
    .step =
        [](int ranks, const Pieces& data, int round, int rank) {
          const ButterflySteps own(ranks, rank);
          if (round <= own.steps()) {
            return with_lower_extras(ranks, rank, [&](const ButterflySteps& butterfly) {
              return round == 0 ? butterfly.fold(data.whole()).after_copying(data.bytes())
                                : butterfly.halve(1 << (round - 1), [&](Range shares) {
                                    return butterfly.parties_at(shares);
                                  });
            });
          }
          const Range mirror = own.parties_at(own.held_after(own.position, own.positions() / 2));
          const int peer = mirror.end() - 1;
          const bool is_for_extras = round == own.steps() + 1;
          if (own.has_extra(rank)) {  // The lower of a pair, which here is the extra.
            return is_for_extras ? Step{.from = peer, .received = {rank, 1}} : Step{};
          }
          if (is_for_extras) {
            return mirror.count == 2 ? Step{.to = mirror.first, .sent = {mirror.first, 1}} : Step{};
          }
          return Step{peer, {peer, 1}, peer, {rank, 1}};
        }};

}  // namespace mupi::collectives

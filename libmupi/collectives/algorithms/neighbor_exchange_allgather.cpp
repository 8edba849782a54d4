// Allgather by neighbour exchange, on an even number of ranks: pairs swap their blocks, and then a
// rank passes the two that it got last to its two neighbours in turn. Cost, for n bytes from each
// rank: a p / 2 + (p - 1) n b.

#include <cstdint>

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

extern const Algorithm neighbor_exchange_allgather = Rounds{
    .count = [](int ranks, const Pieces& /*data*/) { return ranks / 2; },
    .step =
        [](int ranks, const Pieces& data, int round, int rank) {
          if (round == 0) {
            return Step{rank ^ 1, {rank, 1}, rank ^ 1, {rank ^ 1, 1}}.after_copying(
                data.bytes({rank, 1}));
          }
          const auto side = [&](int when) { return (rank + when) % 2 == 0 ? 1 : -1; };
          const auto got = [&](int when) {
            return Range{
                2 * ring_neighbor(rank / 2, side(when) * std::int64_t{(when + 1) / 2}, ranks / 2),
                2};
          };
          const int neighbor = ring_neighbor(rank, side(round), ranks);
          return Step{neighbor, got(round - 1), neighbor, got(round)};
        }};

}  // namespace mupi::collectives

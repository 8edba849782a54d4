// Bcast that sends half the data down each side of a binary tree, after which the sides swap.
// Cost: (floor(log2 p) + 1) (a + n b / 2).

#include "libmupi/collectives/algorithms/binary_levels.hpp"
#include "libmupi/collectives/butterfly.hpp"
#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {
namespace {

// Odd ranks are on the side of the first half.
Range half_of(int rank) { return {1 - (rank % 2), 1}; }

// Without an even rank to end the tree, the root stands in for it.
Step swap_halves(int ranks, int rank) {
  if (rank == 0) {
    return ranks % 2 == 0 ? Step{.to = ranks - 1, .sent = half_of(0)} : Step{};
  }
  const int partner = rank % 2 == 1 ? (rank + 1) % ranks : rank - 1;
  return {partner == 0 ? proc_null : partner, half_of(rank), partner, half_of(partner)};
}

// Each level takes a round for each of its two children.
constexpr Rounds down_and_across{
    .count = [](int ranks, const Pieces& /*data*/) { return (2 * Butterfly(ranks).steps()) + 1; },
    .step =
        [](int ranks, const Pieces& /*data*/, int round, int rank) {
          if (round == 2 * Butterfly(ranks).steps()) {
            return swap_halves(ranks, rank);
          }
          const int senders = 1 << (round / 2);
          if (BinaryLevels::width(rank) == senders) {
            const int child = BinaryLevels::child(ranks, rank, round % 2);
            return Step{.to = child, .sent = half_of(child)};
          }
          const bool is_reached = (rank + 1) / senders == 2 + (round % 2);
          return is_reached
                     ? Step{.from = BinaryLevels::parent(ranks, rank), .received = half_of(rank)}
                     : Step{};
        }};

}  // namespace

extern const Algorithm split_binary_bcast = [](const Planner& planner) {
  planner.cut_into(Cut::halves).add(down_and_across);
};

}  // namespace mupi::collectives

// The first part of Rabenseifner's reductions as Open MPI has them: recursive halving of the items,
// after which each position of the butterfly holds a share of the result.
#pragma once

#include "libmupi/collectives/algorithms/butterfly_steps.hpp"

namespace mupi::collectives {

struct HalvingSteps : ButterflySteps {
  HalvingSteps(int ranks, const Pieces& data, int rank) : ButterflySteps(ranks, rank), data(data) {}

  static int rounds(int ranks) { return Butterfly(ranks).steps() + 2; }

  // Of an odd number, the upper partner keeps one more.
  [[nodiscard]] Range items_after(int holder, int distance) const {
    Range held = data.whole();
    for (int done = 1; done <= distance; done *= 2) {
      const int lower = held.count / 2;
      held = (holder & done) == 0 ? Range{held.first, lower}
                                  : Range{held.first + lower, held.count - lower};
    }
    return held;
  }

  [[nodiscard]] Step scattering(int round) const {
    if (round >= 2) {
      const int distance = 1 << (round - 2);
      return exchange(distance, items_after(position ^ distance, distance),
                      items_after(position, distance), true);
    }
    // An extra and its neighbour each reduce half, and then the extra hands its half over.
    const int own = rank % 2;
    const int peer = is_extra(rank) || has_extra(rank) ? rank ^ 1 : proc_null;
    if (round == 0) {
      return Step{peer, items_after(1 - own, 1), peer, items_after(own, 1), true}.after_copying(
          data.bytes());
    }
    return own == 1 ? Step{.to = peer, .sent = items_after(1, 1)}
                    : Step{.from = peer, .received = items_after(1, 1)};
  }

  const Pieces& data;
};

}  // namespace mupi::collectives

// The steps that the algorithms on a butterfly have in common, for one rank.
#pragma once

#include "libmupi/collectives/algorithm.hpp"
#include "libmupi/collectives/butterfly.hpp"

namespace mupi::collectives {

struct ButterflySteps : Butterfly {
  ButterflySteps(int ranks, int rank) : Butterfly(ranks), rank(rank), position(position_of(rank)) {}

  // Each extra hands its data to its neighbour, which reduces it with its own.
  [[nodiscard]] Step fold(Range all) const {
    const int to = is_extra(rank) ? rank - 1 : proc_null;
    return {to, all, has_extra(rank) ? rank + 1 : proc_null, all, true, {.distance = 0}};
  }
  // Each extra gets its result from its neighbour.
  [[nodiscard]] Step unfold(Range result) const {
    const int to = has_extra(rank) ? rank + 1 : proc_null;
    return {to, result, is_extra(rank) ? rank - 1 : proc_null, result, false, {.distance = 0}};
  }
  // Positions that differ in one bit exchange pieces, and the extras wait.
  [[nodiscard]] Step exchange(int distance, Range sent, Range received, bool combines) const {
    const int peer = is_extra(rank) ? proc_null : partner(rank, distance);
    return {peer, sent, peer, received, combines, {.distance = distance}};
  }

  // In recursive halving there is a share for each position, and the lower of two partners keeps
  // the lower half of theirs. These are the shares that one holds after the step at a distance.
  [[nodiscard]] Range held_after(int holder, int distance) const {
    Range held{0, positions()};
    for (int done = 1; done <= distance; done *= 2) {
      held.count /= 2;
      held.first += (holder & done) != 0 ? held.count : 0;
    }
    return held;
  }
  // `pieces_of` turns a range of shares into one of pieces.
  [[nodiscard]] Step halve(int distance, const auto& pieces_of) const {
    Step step = exchange(distance, pieces_of(held_after(position ^ distance, distance)),
                         pieces_of(held_after(position, distance)), true);
    step.hints.divisor = 2 * distance;
    return step;
  }

  // Recursive doubling of all the data, in steps() + 2 rounds.
  [[nodiscard]] Step doubling(const Pieces& data, int round) const {
    if (round == 0) {
      return fold(data.whole()).after_copying(data.bytes());
    }
    return round <= steps() ? exchange(1 << (round - 1), data.whole(), data.whole(), true)
                            : unfold(data.whole());
  }

  int rank;
  int position;
};

// In most of the libraries' algorithms the lower rank of a pair is the extra. This gives the step
// that `step_of(ButterflySteps)` has for the other rank of the pair, with all pairs swapped.
Step with_lower_extras(int ranks, int rank, const auto& step_of) {
  const auto swapped = [paired = 2 * Butterfly(ranks).extras()](int party) {
    return party != proc_null && party < paired ? party ^ 1 : party;
  };
  Step step = step_of(ButterflySteps(ranks, swapped(rank)));
  step.to = swapped(step.to);
  step.from = swapped(step.from);
  return step;
}

}  // namespace mupi::collectives

// Recursive doubling on any number of ranks, without extras. On each level, aligned blocks of ranks
// exchange with their siblings. Where the upper sibling is short, the ranks of the lower one that
// have heard from it then relay that to the others, by halving distances.
#pragma once

#include <bit>

#include "libmupi/collectives/algorithm.hpp"
#include "libmupi/collectives/aligned_blocks.hpp"

namespace mupi::collectives {

struct DoublingSteps {
  static int rounds(int ranks, const Pieces& /*data*/) {
    const int levels = ceil_log2(ranks);
    return is_whole(ranks) ? levels : levels * (levels + 1) / 2;
  }

  // `pieces_from(block)` gives what the ranks of a block tell those of its sibling.
  static Step step(int ranks, int round, int rank, bool combines, const auto& pieces_from) {
    int level = is_whole(ranks) ? round : 0;
    int relay = round - level;  // From 1 to the level, or 0 for the exchange.
    while (relay > level) {
      relay -= ++level;
    }
    const Range own = AlignedBlocks(ranks).block(rank, level);
    const Range sibling = AlignedBlocks(ranks).sibling(rank, level);
    const int distance = 1 << (level - relay);
    const int peer = rank ^ distance;
    if (relay == 0) {
      return peer < ranks ? Step{peer, pieces_from(own), peer, pieces_from(sibling), combines}
                          : Step{};
    }
    const auto has_heard = [&](int member) {
      return (member & ((2 * distance) - 1)) < sibling.count;
    };
    Step step{.sent = pieces_from(sibling),
              .received = pieces_from(sibling),
              .combines = combines,
              .relays = combines};
    if (sibling.first > rank && has_heard(rank) != has_heard(peer)) {
      (has_heard(rank) ? step.to : step.from) = peer;
    }
    return step;
  }

 private:
  static bool is_whole(int ranks) { return std::has_single_bit(static_cast<unsigned>(ranks)); }
};

}  // namespace mupi::collectives

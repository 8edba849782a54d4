// Reduce_scatter by recursive doubling: a rank sends all blocks but those of the ranks that it has
// reduced. Cost, for n bytes in all: at most log2(p) (a + n b), and more if p is no power of two.

#include "libmupi/collectives/algorithms/doubling_steps.hpp"

namespace mupi::collectives {

extern const Algorithm recursive_doubling_reduce_scatter = Rounds{
    .count = DoublingSteps::rounds, .step = [](int ranks, const Pieces& data, int round, int rank) {
      const auto all_but = [&](Range block) {
        return Range{block.end() % ranks, ranks - block.count};
      };
      return DoublingSteps::step(ranks, round, rank, true, all_but)
          .after_copying(round == 0 ? data.bytes() : 0);
    }};

}  // namespace mupi::collectives

// The butterfly for equal blocks on a power of two of ranks. Each block first moves to the place
// with its bits reversed, which saves the last message. Cost, for n bytes in all: log2(p) a + n b.

#include <algorithm>
#include <bit>
#include <functional>

#include "libmupi/collectives/algorithms/butterfly_steps.hpp"
#include "libmupi/collectives/messages/tasks.hpp"
#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {
namespace {

constexpr Rounds nearest_first{
    .count = [](int ranks, const Pieces& /*data*/) { return ceil_log2(ranks); },
    .step =
        [](int ranks, const Pieces& data, int round, int rank) {
          return ButterflySteps(ranks, rank)
              .halve(1 << round, std::identity())
              .after_copying(round == 0 ? data.bytes() : 0);
        }};

Task carry_reversed(messages::Schedule& s, const Pieces& data, const Pieces& /*receive*/) {
  const ButterflySteps butterfly(s.size(), s.rank());
  const auto reversed = [&](int block) { return butterfly.held_after(block, s.size() / 2).first; };
  for (int block = 0; block < s.size(); ++block) {
    if (block < reversed(block)) {
      std::ranges::swap_ranges(data[block], data[reversed(block)]);
    }
  }
  co_await run_rounds(s, nearest_first, data);
  copy_bytes(data[reversed(s.rank())], data[s.rank()]);
}

}  // namespace

extern const Algorithm butterfly_reduce_scatter_block = [](const Planner& planner) {
  static constexpr Rounds reversed{
      .count = nearest_first.count, .step = nearest_first.step, .carrier = carry_reversed};
  if (std::has_single_bit(static_cast<unsigned>(planner.problem().ranks))) {
    planner.add(reversed);
  } else {
    planner.as(Call::reduce_scatter).add("butterfly");
  }
};

}  // namespace mupi::collectives

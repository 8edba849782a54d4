#include "libmupi/collectives/cost/outline.hpp"

#include <algorithm>
#include <cstdint>
#include <limits>
#include <numeric>

namespace mupi::collectives::cost {
namespace {

// The rounds of any algorithm that takes a logarithm of them.
constexpr int most_whole_rounds = 64;
constexpr int kept_rounds = 32;
constexpr int kept_segments = 8;
// Of one stage: about ten milliseconds' worth.
constexpr std::int64_t most_messages = 1 << 17;
constexpr std::int64_t few_messages = 1 << 13;
constexpr std::int64_t fewest_nodes = 8;
constexpr int most_ranks_of_whole_tree = 1 << 16;
constexpr std::int64_t sampled_ranks_of_tree = 1 << 11;

// The first and the last round, which often copy, and so many of the others. Those come in pairs,
// because some algorithms alternate. Unequal blocks move on with each round, so there the rounds
// must follow each other.
std::vector<int> some_rounds(int all, int count, bool spread) {
  std::vector<int> rounds{0};
  for (int index = 0; index < count; ++index) {
    const auto middle = static_cast<int>(std::int64_t{index | 1} * (all - 2) / count);
    rounds.push_back(spread ? middle + (index % 2) : index + 1);
  }
  rounds.push_back(all - 1);
  return rounds;
}

}  // namespace

Pieces even_data(const Signature& signature, int ranks, std::size_t item_bytes) {
  const std::size_t bytes = signature.bytes;
  switch (signature.call) {
    case Call::barrier:
      return {};
    case Call::bcast:
      return {nullptr, bytes, 1};
    case Call::reduce:
    case Call::allreduce:
    case Call::scan:
    case Call::exscan:
      return {nullptr, bytes,
              static_cast<int>(
                  std::clamp<std::size_t>(bytes / item_bytes, 1, std::numeric_limits<int>::max()))};
    case Call::allgatherv:
    case Call::reduce_scatter:
    case Call::reduce_scatter_block:
      return {nullptr, bytes, ranks};
    default:
      return {nullptr, bytes * ranks, ranks};
  }
}

Outline::Outline(const std::shared_ptr<const Layout>& layout, const Plan& plan,
                 const Pieces& data) {
  for (const Phase& phase : plan.phases) {
    stages_.push_back(phase.rounds != nullptr ? stage_of(layout, RoundsPattern(plan, phase, data))
                                              : stage_of(layout, TreePattern(plan, phase, data)));
  }
}

Outline::Stage Outline::stage_of(const std::shared_ptr<const Layout>& layout,
                                 RoundsPattern pattern) {
  const int all = pattern.rounds();
  const bool is_even = pattern.has_equal_blocks();
  // The two lengths must differ by whole windows.
  const int half = pattern.window() < all
                       ? std::max(kept_rounds / 2, (pattern.window() + 1) / 2 * 2)
                       : kept_rounds / 2;
  const bool is_long = all > std::max(most_whole_rounds, (2 * half) + 2) &&
                       std::int64_t{all} * layout->ranks() > few_messages;
  std::vector<int> rounds(is_long ? 0 : all);
  std::iota(rounds.begin(), rounds.end(), 0);
  if (is_long) {
    rounds = some_rounds(all, 2 * half, is_even);
  }

  const std::int64_t each = std::max<std::int64_t>(std::ssize(rounds) * layout->widest(), 1);
  auto sample = std::make_shared<const Sample>(
      layout, is_even ? std::max(most_messages / each, fewest_nodes) : layout->count());
  if (is_even && pattern.phase().scope != Scope::each_node &&
      nodes_are_alike(pattern, *sample, rounds)) {
    sample = std::make_shared<const Sample>(layout, 1);
  }
  Stage stage{sample, traffic_of(pattern, *sample, rounds), std::nullopt};
  if (is_long) {
    stage.half = traffic_of(pattern, *sample, some_rounds(all, half, is_even));
    stage.more_halves = static_cast<double>(all - 2 - (2 * half)) / half;
  }
  return stage;
}

// A sample of a tree holds the whole path from each of its members to the root.
Outline::Stage Outline::stage_of(const std::shared_ptr<const Layout>& layout, TreePattern pattern) {
  const auto sample = std::make_shared<Sample>(
      layout, layout->ranks() <= most_ranks_of_whole_tree
                  ? layout->count()
                  : std::max(sampled_ranks_of_tree / layout->widest(), fewest_nodes));
  for (const int rank : pattern.chief_ranks()) {
    sample->include(rank);
  }
  for (int place = 0; !sample->is_whole() && place < sample->places(); ++place) {
    if (const int parent = pattern.parent(sample->rank_at(place)); parent != proc_null) {
      sample->include(parent);
    }
  }
  const int segments = pattern.segments();
  Stage stage{.sample = sample,
              .traffic = traffic_of(pattern, *sample, std::min(segments, kept_segments)),
              .half = std::nullopt,
              .grows_alike = false,
              .is_inwards = pattern.is_inwards()};
  if (segments > kept_segments) {
    stage.half = traffic_of(pattern, *sample, kept_segments / 2);
    stage.more_halves = 2.0 * (segments - kept_segments) / kept_segments;
  }
  return stage;
}

std::size_t Outline::messages() const {
  std::size_t count = 0;
  for (const Stage& stage : stages_) {
    count += stage.traffic.messages().size() + (stage.half ? stage.half->messages().size() : 0);
  }
  return count;
}

}  // namespace mupi::collectives::cost

// Prices an outline for a machine.

#include <algorithm>
#include <ranges>
#include <utility>

#include "libmupi/collectives/cost/outline.hpp"
#include "libmupi/collectives/cost/replay.hpp"

namespace mupi::collectives::cost {
namespace {

double picoseconds(Duration time) { return static_cast<double>(time.in_picoseconds()); }

// In a ring, a slow link holds back few ranks in a few rounds, and in the end all. A slow hop that
// each rank's data makes only now and then shows in the mean.
double growth_in_rounds(std::span<const Duration> half, std::span<const Duration> whole) {
  double sum = 0;
  for (std::size_t place = 0; place < half.size(); ++place) {
    sum += picoseconds(whole[place] - half[place]);
  }
  return std::max(sum / static_cast<double>(half.size()),
                  picoseconds(std::ranges::max(whole) - std::ranges::max(half)));
}

// Rounds across the nodes wait for the latest of the nodes that one stands for.
std::vector<Duration> entries_to(const Sample& sample, const Exits& before) {
  std::vector<Duration> entries(sample.places());
  if (before.sample != nullptr && sample.is_one_for_all()) {
    for (int place = 0; place < before.sample->places(); ++place) {
      Duration& entry = entries[sample.stand_in(before.sample->rank_at(place))];
      entry = std::max(entry, before.by_place[place]);
    }
  } else if (before.sample != nullptr) {
    for (int place = 0; place < sample.places(); ++place) {
      entries[place] = before.of(sample.rank_at(place));
    }
  }
  return entries;
}

std::span<const Price> take_prices(std::span<const Price>& prices, const Traffic& traffic) {
  const std::size_t kinds = traffic.kinds().size();
  return std::exchange(prices, prices.subspan(kinds)).first(kinds);
}

}  // namespace

Duration Exits::mean() const {
  const int ranks = sample->layout().ranks();
  const bool is_even = sample->is_whole() || sample->is_one_for_all();
  const int count = is_even ? sample->places() : ranks;
  double sum = 0;
  for (int index = 0; index < count; ++index) {
    sum += picoseconds(is_even ? by_place[index] : of(index));
  }
  return saturated_picoseconds(sum / count);
}

std::vector<Price> Outline::prices(const Machine& machine) const {
  std::vector<Price> prices;
  const auto add = [&](const Traffic& traffic) {
    for (const MessageKind& kind : traffic.kinds()) {
      prices.emplace_back(machine, kind);
    }
  };
  for (const Stage& stage : stages_) {
    add(stage.traffic);
    if (stage.half) {
      add(*stage.half);
    }
  }
  return prices;
}

Exits Outline::exits(std::span<const Price> prices, double factor, Duration least) const {
  Exits exits;
  for (const Stage& stage : stages_) {
    const std::vector<Duration> entries = entries_to(*stage.sample, exits);
    const auto run = [&](const Traffic& traffic) {
      return replay(traffic, take_prices(prices, traffic), entries).exits;
    };
    exits = {stage.sample, run(stage.traffic)};
    if (!stage.half) {
      continue;
    }
    const std::vector<Duration> half = run(*stage.half);
    const double common = growth_in_rounds(half, exits.by_place);
    for (std::size_t place = 0; place < half.size(); ++place) {
      Duration& exit = exits.by_place[place];
      const double growth = stage.grows_alike ? common : picoseconds(exit - half[place]);
      exit = saturated_picoseconds(picoseconds(exit) + (std::max(growth, 0.0) * stage.more_halves));
    }
  }
  for (Duration& exit : exits.by_place) {
    exit = std::max(scaled(exit, factor), least);
  }
  return exits;
}

std::vector<Duration> Outline::paths(std::span<const Price> prices) const {
  constexpr int most_ranks = 1 << 16;
  const int ranks = stages_.front().sample->layout().ranks();
  if (ranks > most_ranks || std::ranges::any_of(stages_, [](const Stage& stage) {
        return stage.half || !(stage.sample->is_whole() || stage.sample->is_one_for_all());
      })) {
    return {};
  }
  std::vector<std::pair<std::span<const Price>, Replayed>> replays;
  Exits exits;
  for (const Stage& stage : stages_) {
    const std::span<const Price> own = take_prices(prices, stage.traffic);
    replays.emplace_back(own, replay(stage.traffic, own, entries_to(*stage.sample, exits)));
    exits = {stage.sample, replays.back().second.exits};
  }
  // Backwards, a stage's paths are to the one before what exits are to the next.
  Exits later;
  for (const Stage& stage : stages_ | std::views::reverse) {
    const auto& [own, replayed] = replays.back();
    later = {stage.sample,
             longest_paths(stage.traffic, own, replayed, entries_to(*stage.sample, later))};
    replays.pop_back();
  }
  std::vector<Duration> paths(ranks);
  for (int rank = 0; rank < ranks; ++rank) {
    paths[rank] = later.of(rank);
  }
  return paths;
}

Queueing Outline::queueing(std::span<const Price> prices) const {
  const Stage& stage = stages_.front();
  const Traffic& traffic = stage.traffic;
  const Replayed replayed = replay(traffic, prices, std::vector<Duration>(traffic.ranks()));
  Queueing queueing{stage.sample, std::vector<Queueing::Edge>(traffic.ranks()), replayed.busiest};
  for (std::size_t id = 0; const Traffic::Message& message : traffic.messages()) {
    if (const int child = stage.is_inwards ? message.from : message.to; child != Traffic::outside) {
      queueing.by_place[child] = {replayed.delays[id], traffic.kinds()[message.kind].bytes};
    }
    ++id;
  }
  return queueing;
}

}  // namespace mupi::collectives::cost

#include "cli/grow/extension.hpp"

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cli/grow/walk.hpp"
#include "cli/support/statistics.hpp"
#include "libmupi/support/counted.hpp"

namespace mupi::cli {
namespace {

using recording::List;
using recording::Recording;

// A trend magnifies the noise in its figures, so smaller changes than these are taken for none.
// Measured times differ from run to run, and the sizes of messages with the program's data.
constexpr double measured_tolerance = 0.5;
// The host's own speed can change by more than that between two recordings. So where the messages
// stay as large, bursts must change nearly as fast as the ranks, or else several times over.
constexpr double least_power_at_equal_sizes = 0.75;
constexpr double tolerance_at_equal_sizes = 1.5;
constexpr double varying_size_tolerance = 0.15;
constexpr double rounding_tolerance = 1e-6;
// In picoseconds. Shorter bursts mostly show what other ranks have left of the host's cache.
constexpr double shortest_burst_with_trend = 20e6;

bool is_call(const recording::Step& step) {
  return step.form->name != recording::charge_step && step.form->name != recording::sleep_step;
}

std::vector<List> counts_at(const Recording& recording, Rank rank, std::size_t place) {
  return counts_of(recording, recording.steps[recording.sequence(rank)[place]]);
}

double sum_of(const List& counts) { return std::accumulate(counts.begin(), counts.end(), 0.0); }

}  // namespace

void Extension::Means::add(const Point& rank_class, std::size_t recording, double figure) {
  std::vector<Sum>& sums = sums_[rank_class];
  sums.resize(std::max(sums.size(), recording + 1));
  sums[recording].figures += figure;
  ++sums[recording].count;
}

std::vector<double> Extension::Means::figures() const {
  std::vector<std::vector<double>> ratios(sums_.begin()->second.size());
  std::vector<double> lasts;
  const auto mean = [](const Sum& sum) { return sum.figures / std::max(sum.count, 1.0); };
  for (const auto& [rank_class, sums] : sums_) {
    const double last = lasts.emplace_back(mean(sums.back()));
    for (std::size_t recording = 0; recording < std::min(ratios.size(), sums.size()); ++recording) {
      ratios[recording].push_back(last != 0 ? mean(sums[recording]) / last : 1);
    }
  }
  const double typical = quantile(lasts, 0.5) != 0 ? quantile(lasts, 0.5) : std::ranges::max(lasts);
  std::vector<double> figures(ratios.size());
  std::ranges::transform(ratios, figures.begin(),
                         [&](const auto& all) { return typical * quantile(all, 0.5); });
  return figures;
}

Extension::Extension(std::span<const Recording> recordings, const Classes& classes,
                     const Patterns& patterns, const Trends& trends, bool is_check)
    : recordings_(recordings), patterns_(patterns), trends_(trends), is_check_(is_check) {
  for (const auto& [rank_class, samples] : classes.samples()) {
    for (std::size_t recording = 0; recording < recordings.size(); ++recording) {
      gather_means(rank_class, recording, samples[recording]);
    }
  }
  burst_tolerance_ = tolerance_of_bursts();
  for (const auto& [rank_class, samples] : classes.samples()) {
    steps_[rank_class] = extend(std::span(samples).first(recordings.size()));
  }
}

double Extension::tolerance_of_bursts() const {
  double first = 0;
  double last = 0;
  for (const auto& [site, means] : sizes_) {
    const std::vector<double> figures = means.figures();
    first += figures.front();
    last += figures.back();
  }
  if (first > last * (1 + varying_size_tolerance)) {
    return measured_tolerance;
  }
  const double span = static_cast<double>(recordings_.back().ranks()) / recordings_.front().ranks();
  return std::clamp(std::pow(span, least_power_at_equal_sizes) - 1, measured_tolerance,
                    tolerance_at_equal_sizes);
}

std::vector<Extension::BurstKey> Extension::burst_keys(const recording::Sequence& patterns) const {
  std::vector<BurstKey> keys(patterns.size());
  int site = 0;
  for (std::size_t place = patterns.size(); place-- > 0;) {
    const recording::Step& step = patterns_.step(patterns[place]);
    site = is_call(step) ? step.site : site;
    keys[place] = {site, is_call(step) ? nullptr : step.form};
  }
  return keys;
}

void Extension::gather_means(const Point& rank_class, std::size_t recording, const Sample& sample) {
  const Recording& own = recordings_[recording];
  const std::vector<BurstKey> keys = burst_keys(sample.patterns);
  std::vector<double> times(sample.ranks.size());
  std::map<int, double> step_sizes;
  for (std::size_t place = 0; place < keys.size(); ++place) {
    std::ranges::transform(sample.ranks, times.begin(),
                           [&](Rank rank) { return static_cast<double>(own.timing(rank)[place]); });
    bursts_[keys[place]].add(rank_class, recording, quantile(times, 0.5));
    std::vector<double> sizes;
    for (const Rank rank : sample.ranks) {
      const auto [entry, is_new] = step_sizes.try_emplace(own.sequence(rank)[place]);
      for (const List& counts : is_new ? counts_at(own, rank, place) : std::vector<List>()) {
        entry->second += sum_of(counts);
      }
      sizes.push_back(entry->second);
    }
    Means& means = sizes_[patterns_.step(sample.patterns[place]).site];
    means.add(rank_class, recording, quantile(sizes, 0.5));
    means.varies = means.varies || std::ranges::min(sizes) != std::ranges::max(sizes);
  }
}

std::vector<Alignment> Extension::alignments_of(std::span<const Sample> samples) const {
  const recording::Sequence& longest = samples.back().patterns;
  std::vector<Alignment> alignments;
  for (const Sample& sample : samples) {
    if (alignments.emplace_back(align(sample.patterns, longest)).is_whole) {
      continue;
    }
    const std::string sizes =
        fmt::format("on {} than on {}", with_commas(recordings_.back().ranks()),
                    counted(recordings_[alignments.size() - 1].ranks(), "rank"));
    if (const Alignment reverse = align(longest, sample.patterns); reverse.is_whole) {
      refuse_growth(
          patterns_.site(sample.patterns[reverse.surpluses.front().loop.end - 1]),
          fmt::format("the number of iterations around it follows no trend, as it is less {}",
                      sizes));
    }
    const std::size_t place = std::min(alignments.back().places.size(), longest.size() - 1);
    refuse_growth(patterns_.site(longest.at(place)),
                  fmt::format("the program makes other calls there {}", sizes));
  }
  return alignments;
}

// Inner loops end first, so the round that an outer one repeats has them stretched already.
std::vector<std::size_t> Extension::stretch(const Sample& largest,
                                            const std::vector<Alignment>& alignments) {
  std::map<Loop, std::vector<double>> loops;
  for (std::size_t recording = 0; recording < alignments.size(); ++recording) {
    for (const auto& [loop, surplus] : alignments[recording].surpluses) {
      const auto rounds = static_cast<double>(rounds_of(loop, largest.patterns));
      loops.try_emplace(loop, alignments.size(), rounds).first->second[recording] -=
          static_cast<double>(surplus);
    }
  }
  std::vector<std::size_t> places;
  std::vector<std::size_t> starts;  // Of each of the largest recording's, in `places`.
  auto next = loops.begin();
  for (std::size_t place = 0; place < largest.patterns.size(); ++place) {
    for (; next != loops.end() && next->first.end == place; ++next) {
      const auto& [loop, figures] = *next;
      const int pattern = largest.patterns[loop.end - 1];
      const std::optional<double> trend = trends_.rounds(figures);
      const std::string known = absl::StrJoin(figures, ", ");
      if (!trend && !is_check_) {
        refuse_growth(
            patterns_.site(pattern),
            fmt::format(
                "the number of iterations around it ({}) follows no {}", known,
                figures.size() == 2 ? "plain trend; a third recording may show one" : "trend"));
      }
      const double rounds = std::max(trend.value_or(figures.back()), 1.0);
      found_.insert(fmt::format("the loop around {} goes round {} times, after {}",
                                patterns_.site(pattern).text(), rounds, known));
      const std::size_t period = places.size() - starts[loop.end - loop.period];
      const double length = static_cast<double>(places.size()) +
                            ((rounds - figures.back()) * static_cast<double>(period));
      if (length > static_cast<double>(recording::most_numbers) /
                       static_cast<double>(2 * recordings_.back().ranks())) {
        refuse_growth(patterns_.site(pattern), "the loop around it would be too long to replay");
      }
      const std::size_t first = places.size();
      places.resize(static_cast<std::size_t>(std::max(length, 0.0)));
      for (std::size_t added = first; added < places.size(); ++added) {
        places[added] = places[added - period];
      }
    }
    starts.push_back(places.size());
    places.push_back(place);
  }
  return places;
}

// All members must give the same size, so each call follows its own exact figures.
std::vector<double> Extension::collective_factors(std::span<const Sample> samples,
                                                  const std::vector<Alignment>& alignments,
                                                  std::size_t place) {
  const int pattern = samples.back().patterns[place];
  std::vector<std::vector<List>> all;
  for (std::size_t recording = 0; recording < samples.size(); ++recording) {
    const Recording& own = recordings_[recording];
    const std::size_t like = alignments[recording].places[place];
    const Rank first = samples[recording].ranks.front();
    all.push_back(counts_at(own, first, like));
    for (const Rank rank : samples[recording].ranks) {
      if (own.sequence(rank)[like] != own.sequence(first)[like] &&
          counts_at(own, rank, like) != all.back()) {
        refuse_growth(patterns_.site(pattern), "its sizes differ from one rank to the next");
      }
    }
  }
  std::vector<double> factors;
  for (std::size_t count = 0; count < all.back().size(); ++count) {
    std::vector<double> figures(all.size());
    std::ranges::transform(all, figures.begin(),
                           [count](const auto& counts) { return sum_of(counts[count]); });
    factors.push_back(noted(trends_.factor(figures, 0), "size of", pattern));
  }
  return factors;
}

double Extension::noted(double factor, const char* what, int pattern) {
  if (factor != 1) {
    found_.insert(fmt::format("the {} {} is {:.3g} times that on {}", what,
                              patterns_.site(pattern).text(), factor,
                              counted(recordings_.back().ranks(), "rank")));
  }
  return factor;
}

Extension::Steps Extension::extend(std::span<const Sample> samples) {
  const std::vector<Alignment> alignments = alignments_of(samples);
  const recording::Sequence& patterns = samples.back().patterns;
  Steps steps{
      .places = stretch(samples.back(), alignments), .time_factors = {}, .count_factors = {}};
  const std::vector<BurstKey> keys = burst_keys(patterns);
  std::map<BurstKey, double> time_factors;
  std::map<int, double> size_factors;
  for (std::size_t place = 0; place < patterns.size(); ++place) {
    const recording::Step& step = patterns_.step(patterns[place]);
    const auto [time, is_new_burst] = time_factors.try_emplace(keys[place], 1);
    if (const std::vector<double> figures =
            is_new_burst ? bursts_.at(keys[place]).figures() : std::vector<double>();
        is_new_burst &&
        (!is_call(step) || std::ranges::max(figures) >= shortest_burst_with_trend)) {
      time->second =
          noted(trends_.factor(figures, is_call(step) ? burst_tolerance_ : rounding_tolerance),
                is_call(step) ? "computing before" : "time of", patterns[place]);
    }
    steps.time_factors.push_back(time->second);
    if (step.form->is_collective && !step.form->moves_file_data) {
      steps.count_factors.push_back(collective_factors(samples, alignments, place));
      continue;
    }
    const auto [size, is_new_site] = size_factors.try_emplace(step.site);
    if (is_new_site) {
      const Means& sizes = sizes_.at(step.site);
      size->second = noted(trends_.factor(sizes.figures(), sizes.varies ? varying_size_tolerance
                                                                        : rounding_tolerance),
                           "size of", patterns[place]);
    }
    steps.count_factors.push_back({size->second});
  }
  return steps;
}

}  // namespace mupi::cli

#include "cli/sweep/grid.hpp"

#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "cli/support/failure.hpp"
#include "cli/support/units.hpp"
#include "libmupi/support/readable.hpp"
#include "libmupi/support/thread_count.hpp"

namespace mupi::cli {
namespace {

SweepSeries series_of(const SweepPlan& plan, std::size_t combination) {
  SweepSeries series;
  Words values(plan.options.size());
  int threads = 1;
  for (std::size_t index = values.size(); index-- > 0;) {
    const auto& [name, choices] = plan.options[index];
    values[index] = choices[combination % choices.size()];
    combination /= choices.size();
    if (name == threads_option) {
      threads = static_cast<int>(at_place(
          "--" + name, [&] { return parse_count(values[index], 1, most_threads_per_rank); }));
    }
    if (choices.size() > 1) {
      series.label = fmt::format("{} {}{}{}", name, values[index], series.label.empty() ? "" : ", ",
                                 series.label);
    }
  }
  for (const std::int64_t size : plan.sizes) {
    if (plan.holds_cores && size % threads != 0) {
      refuse("{} cannot be divided into ranks of {}", counted(size, "core"),
             counted(threads, "thread"));
    }
    series.points.push_back({.size = size,
                             .ranks = plan.holds_cores ? size / threads : size,
                             .threads = threads,
                             .values = values,
                             .result = {},
                             .failure = {}});
  }
  return series;
}

}  // namespace

std::string SweepPoint::status() const {
  if (result) {
    return result->is_extrapolated() ? "extrapolated" : "finished";
  }
  return failure.empty() ? "not run" : "failed";
}

std::optional<double> SweepSeries::efficiency(const SweepPoint& point, Scaling scaling) const {
  const auto cost = [scaling](const SweepPoint& each) {
    const double seconds = each.result ? each.result->virtual_seconds : 0;
    return scaling == Scaling::strong ? seconds * static_cast<double>(each.ranks) : seconds;
  };
  if (cost(point) == 0) {
    return std::nullopt;
  }
  return cost(*std::ranges::find_if(points, [&](const auto& each) { return cost(each) > 0; })) /
         cost(point);
}

Words split_values(const std::string& list) {
  Words values;
  for (const auto part : absl::StrSplit(list, ',')) {
    const std::string value(absl::StripAsciiWhitespace(part));
    if (value.empty()) {
      refuse("{} has an empty value", in_quotes(list));
    }
    if (!values.empty() && value.find('=') < value.find('/')) {
      values.back() += ',' + value;
    } else {
      values.push_back(value);
    }
  }
  for (auto value = values.begin(); value != values.end(); ++value) {
    if (std::find(values.begin(), value, *value) != value) {
      refuse("{} has {} twice", in_quotes(list), in_quotes(*value));
    }
  }
  return values;
}

std::vector<SweepSeries> make_grid(const SweepPlan& plan) {
  std::size_t points = plan.sizes.size();
  for (const SweptOption& option : plan.options) {
    points = std::min(points * option.values.size(), SweepPlan::most_points + 1);
  }
  if (points > SweepPlan::most_points) {
    refuse("a sweep has at most {} points", with_commas(SweepPlan::most_points));
  }
  std::vector<SweepSeries> grid;
  grid.reserve(points / plan.sizes.size());
  for (std::size_t combination = 0; combination < points / plan.sizes.size(); ++combination) {
    grid.push_back(series_of(plan, combination));
  }
  return grid;
}

Words point_arguments(const SweepPlan& plan, const SweepPoint& point) {
  const std::string ranks = std::to_string(point.ranks);
  Words words{"-np", ranks};
  for (std::size_t index = 0; index < plan.options.size(); ++index) {
    words.insert(words.end(), {"--" + plan.options[index].name, point.values[index]});
  }
  // A count in the environment would otherwise hold in every run.
  if (std::ranges::count(plan.options, threads_option, &SweptOption::name) != 0) {
    words.insert(words.end(), {"-x", fmt::format("{}={}", thread_count_variable, point.threads)});
  }
  words.insert(words.end(), plan.fixed.begin(), plan.fixed.end());
  words.emplace_back("--");
  for (const std::string& word : plan.command) {
    words.push_back(
        absl::StrReplaceAll(word, {{"{np}", ranks}, {"{threads}", std::to_string(point.threads)}}));
  }
  return words;
}

std::vector<SweepPoint> points_to_record(const SweepPlan& plan, const SweepPoint& point) {
  SweepPoint first{.ranks = point.ranks,
                   .threads = point.threads,
                   .values = point.values,
                   .result = {},
                   .failure = {}};
  for (std::size_t index = 0; index < plan.options.size(); ++index) {
    if (plan.options[index].name != threads_option) {
      first.values[index] = plan.options[index].values.front();
    }
  }
  std::vector<SweepPoint> points;
  for (const std::int64_t ranks : plan.grown_from) {
    points.emplace_back(first).ranks = ranks;
  }
  return points.empty() || std::ranges::count(plan.grown_from, point.ranks) != 0
             ? std::vector{first}
             : points;
}

Words replay_arguments(const SweepPlan& plan, const SweepPoint& point) {
  Words words{"-np", std::to_string(point.ranks)};
  for (std::size_t index = 0; index < plan.options.size(); ++index) {
    if (plan.options[index].name != threads_option) {
      words.insert(words.end(), {"--" + plan.options[index].name, point.values[index]});
    }
  }
  words.insert(words.end(), plan.fixed_in_replays.begin(), plan.fixed_in_replays.end());
  return words;
}

}  // namespace mupi::cli

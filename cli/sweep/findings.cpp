#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "cli/sweep/results.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr double good_efficiency = 0.7;
constexpr std::size_t most_series_told = 6;

// Empty if no point has a time.
std::string scaling_finding(const SweepSeries& series, Scaling scaling) {
  std::string finding;
  std::string limit;  // What is said if the next point is poor.
  for (const SweepPoint& point : series.points) {
    const std::optional<double> efficiency = series.efficiency(point, scaling);
    if (!efficiency || !point.result) {
      continue;
    }
    const std::string percent = readable_percent(*efficiency);
    if (*efficiency < good_efficiency) {
      return fmt::format("{}: at {} its efficiency is {}.", limit, with_commas(point.ranks),
                         percent);
    }
    const std::string ranks = counted(point.ranks, "rank");
    const std::string time = readable_seconds(point.result->virtual_seconds);
    const bool is_base = finding.empty();
    limit = (is_base ? "does not scale beyond " : "scales to ") + ranks;
    finding = is_base ? fmt::format("takes {} on {}.", time, ranks)
                      : fmt::format("still scales at {}, where it takes {} at an efficiency of {}.",
                                    ranks, time, percent);
  }
  return finding;
}

// Of the largest size that any point has finished. Empty if none has.
std::string best_division(const SweepPlan& plan, std::span<const SweepSeries> grid) {
  for (std::size_t size = plan.sizes.size(); size-- > 0;) {
    const auto seconds = [size](const SweepSeries& series) {
      const auto& result = series.points[size].result;
      return result ? result->virtual_seconds : std::numeric_limits<double>::infinity();
    };
    const SweepSeries& best = *std::ranges::min_element(grid, {}, seconds);
    if (const SweepPoint& point = best.points[size]; point.result) {
      return fmt::format("On {}, the program is fastest as {} of {}: {}.",
                         counted(point.size, "core"), counted(point.ranks, "rank"),
                         counted(point.threads, "thread"), readable_seconds(seconds(best)));
    }
  }
  return {};
}

std::string missing_points(std::span<const SweepSeries> grid) {
  std::size_t all = 0;
  std::size_t failed = 0;
  std::size_t left = 0;
  for (const SweepSeries& series : grid) {
    for (const SweepPoint& point : series.points) {
      ++all;
      failed += point.failure.empty() ? 0 : 1;
      left += point.failure.empty() && !point.result ? 1 : 0;
    }
  }
  if (failed + left == 0) {
    return {};
  }
  return fmt::format("Of {}, {} failed{}.", counted(all, "point"), failed,
                     left == 0 ? "" : fmt::format(" and {} did not run yet", left));
}

// How far replayed points can be trusted.
Words doubts_of_replays(const SweepPlan& plan, std::span<const SweepSeries> grid) {
  std::set<std::string> warnings;
  std::size_t grown = 0;
  double error = 0;
  for (const SweepSeries& series : grid) {
    for (const SweepPoint& point : series.points) {
      if (point.result && point.result->replay) {
        const ReportedReplay& replay = *point.result->replay;
        warnings.insert(replay.warnings.begin(), replay.warnings.end());
        grown += replay.extrapolated ? 1 : 0;
        error = std::max(error, std::abs(replay.check_error_fraction));
      }
    }
  }
  Words doubts;
  if (grown != 0) {
    doubts.push_back(fmt::format(
        "Extrapolated from smaller jobs: {}. As a check, {} ranks were predicted within {:.1f}%.",
        counted(grown, "point"), with_commas(plan.grown_from.back()), 100 * error));
  }
  for (const std::string& warning : warnings) {
    doubts.push_back(fmt::format("Warning: {}.", warning));
  }
  return doubts;
}

}  // namespace

Words sweep_findings(const SweepPlan& plan, std::span<const SweepSeries> grid) {
  Words findings;
  if (std::string best = plan.holds_cores ? best_division(plan, grid) : ""; !best.empty()) {
    findings.push_back(std::move(best));
  }
  for (const SweepSeries& series : grid.first(std::min(grid.size(), most_series_told))) {
    if (const std::string finding = scaling_finding(series, plan.scaling); !finding.empty()) {
      findings.push_back(series.label.empty()
                             ? "The program " + finding
                             : fmt::format("With {}, the program {}", series.label, finding));
    }
  }
  if (std::string missing = missing_points(grid); !missing.empty()) {
    findings.push_back(std::move(missing));
  }
  if (findings.empty()) {
    findings.emplace_back("The program takes no virtual time.");
  }
  std::ranges::copy(doubts_of_replays(plan, grid), std::back_inserter(findings));
  return findings;
}

}  // namespace mupi::cli

// The runs of a sweep: every combination of the values of its options.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/report/run_report.hpp"
#include "cli/support/text.hpp"

namespace mupi::cli {

inline constexpr const char* threads_option = "threads-per-rank";

// An option of mupirun, without its dashes.
struct SweptOption {
  std::string name;
  Words values;
};

enum class Scaling : unsigned char { strong, weak };

struct SweepPlan {
  static constexpr std::size_t most_points = 10'000;

  // In order. They are ranks, or else cores, which each point divides into ranks of its threads.
  std::vector<std::int64_t> sizes;
  bool holds_cores = false;
  std::vector<SweptOption> options;
  Words fixed;             // Further words for mupirun.
  Words fixed_in_replays;  // Those of them that a replay takes too.
  Words command;  // "{np}" and "{threads}" in it stand for the ranks and the threads of each.
  Scaling scaling = Scaling::strong;
  bool replays = false;  // Each size is recorded once, and its points are replays.
  std::vector<std::int64_t>
      grown_from;  // In order. If there are any, only these sizes are recorded.
};

struct SweepPoint {
  std::int64_t size = 0;
  std::int64_t ranks = 0;
  int threads = 1;
  Words values;  // Of the plan's options.
  std::optional<RunReport> result;
  std::string failure;  // Empty if it has a result, or has not been run.

  [[nodiscard]] std::string status() const;
};

// The points that differ only in their ranks, in order of those.
struct SweepSeries {
  std::string label;  // "latency 1us", from the options with several values.
  std::vector<SweepPoint> points;

  // Against the finished point with the fewest ranks. Nothing without a result or a time.
  [[nodiscard]] std::optional<double> efficiency(const SweepPoint& point, Scaling scaling) const;
};

// The values of a list such as "1us,5us". A setting stays with the value before it, as in
// "fat-tree:4x8,taper=2". Refuses an empty value, or one that comes twice.
Words split_values(const std::string& list);
// Refuses a plan of too many points.
std::vector<SweepSeries> make_grid(const SweepPlan& plan);
// What mupirun is given for the point.
Words point_arguments(const SweepPlan& plan, const SweepPoint& point);
// The runs that a replayed point needs recordings of: the same for all points of its size and
// threads.
std::vector<SweepPoint> points_to_record(const SweepPlan& plan, const SweepPoint& point);
// What `mupi replay` is given for the point, less the recordings.
Words replay_arguments(const SweepPlan& plan, const SweepPoint& point);

}  // namespace mupi::cli

// A network level as fitted to measurements, and the machine file that holds two of them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/calibrate/rows.hpp"
#include "cli/machine/curve.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi::cli {

// Of the least one-way time, at each end, where nothing measures it.
inline constexpr double usual_overhead_share = 0.1;

struct LevelFit {
  std::string source;  // Where the times come from, for a comment.
  std::vector<Timing> curve;
  std::size_t eager_limit = Level().eager_limit;
  std::string eager_limit_source = "The default.";
  Duration send_overhead;
  Duration send_tail;
  Duration receive_overhead;
};

inline Timing timing_of(const MeasuredRow& ping_pong) {
  return {.bytes = ping_pong.bytes, .time = Duration::seconds(ping_pong.seconds)};
}

// Of the largest step in the times between 1 KiB and 1 MiB, if there is a clear one.
std::optional<std::size_t> first_size_above_step(const std::vector<Timing>& rows);

// The curve passes through every row, and the eager limit is put at that step.
LevelFit fit_table(std::vector<Timing> timings, const std::string& file_name);

// The key and its value, as in a machine file.
std::string curve_text(std::span<const Timing> curve);

// The fits are within a node and then between nodes, or one for both.
std::string machine_file_text(std::span<const LevelFit> fits, Rank ranks_per_node);

}  // namespace mupi::cli

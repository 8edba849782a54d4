// What a run is asked to record, and when it is to be cut short.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "engine/time.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {

struct RankSpan {
  Rank first = 0;
  Rank last = 0;
};

struct Observation {
  static constexpr Rank most_traced_ranks = 4096;

  bool profile = false;
  std::string trace_path;              // Absolute, or empty for no trace.
  std::vector<RankSpan> trace_ranks;   // In order, and apart.
  std::optional<Duration> time_limit;  // Virtual.
  std::optional<Duration> timeout;     // Wall.
  std::optional<Rank> debugged_rank;
  std::string recording_path;  // Absolute, or empty for no recording.

  [[nodiscard]] bool watches_calls() const { return profile || !trace_path.empty() || time_limit; }
};

}  // namespace mupi

// `mupi calibrate --match-time`: finds the cpu_speed at which a recorded job takes the time that it
// took on the real machine.
#pragma once

#include <optional>
#include <string>

#include "cli/calibrate/cluster_fit.hpp"
#include "cli/support/options.hpp"
#include "engine/time.hpp"

namespace mupi::cli {

struct TimedJob {
  void declare(Options& options);

  std::optional<Duration> time;
  std::string machine;  // A file's path, or empty for the default machine.
  std::string recording;
};

// Prints it. Unless `output` is empty, it also writes the machine's file there, with that speed.
void match_time(const TimedJob& job, const GivenFigures& given, const std::string& output);

}  // namespace mupi::cli

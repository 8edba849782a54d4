// Works out on how many nodes and ranks a benchmark ran, from whatever its log says.
#pragma once

#include <string>

#include "cli/calibrate/benchmark_log.hpp"

namespace mupi::cli {

// No network is as fast as this, one way, while shared memory mostly is.
inline constexpr double least_network_seconds = 0.6e-6;

struct RunShape {
  int nodes = 1;
  int ranks = 2;
  std::string warning;  // What was assumed, or where the log misleads.
};

// The run must have an operation. `least_seconds` is its shortest time.
RunShape run_shape(const BenchmarkRun& run, double least_seconds);

}  // namespace mupi::cli

// Reads the table that one run of an IMB or OSU benchmark printed.
#pragma once

#include <string>
#include <vector>

#include "cli/calibrate/benchmark_log.hpp"
#include "cli/machine/curve.hpp"

namespace mupi::cli {

// The run must have an operation. A stream's rates become times, for which `pairs` counts. Other
// lines of the log may stand between the rows.
std::vector<Timing> benchmark_times(const BenchmarkRun& run, int pairs,
                                    const std::string& file_name, Words& warnings);

}  // namespace mupi::cli

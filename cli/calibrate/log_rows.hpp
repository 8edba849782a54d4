// Makes measured rows of the benchmarks in a log.
#pragma once

#include <optional>
#include <string>

#include "cli/calibrate/benchmark_log.hpp"
#include "cli/calibrate/rows.hpp"

namespace mupi::cli {

// Nothing if it holds just one ping-pong, with no word of nodes, that parse_timing_table reads.
std::optional<MeasuredRows> rows_of_log(const BenchmarkLog& log, const std::string& text,
                                        const std::string& file_name);
// Of a text that parse_timing_table reads.
MeasuredRows rows_of_ping_pong(const JobFacts& job, const std::string& text,
                               const std::string& file_name);

}  // namespace mupi::cli

// Reads a table with the columns operation, nodes, ranks, bytes, time and perhaps algorithm.
#pragma once

#include <optional>
#include <string>

#include "cli/calibrate/rows.hpp"

namespace mupi::cli {

inline constexpr int most_measured_ranks = 1 << 24;

// Nothing if the table has no column of nodes, and names no operation but the ping-pong.
std::optional<MeasuredRows> parse_operation_table(const std::string& text,
                                                  const std::string& file_name);

}  // namespace mupi::cli

// Runs the app clustertest, and reads the rows that it prints.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/calibrate/launchers.hpp"
#include "cli/calibrate/rows.hpp"

namespace mupi::cli {

// Times all operations on 1, 2 and 4 full nodes. The launcher must be able to fill nodes. A launch
// that fails after the first ends the measuring with a warning, and what it has is kept.
// `ping_rounds` is what --rounds says, of which it takes a twelfth.
MeasuredRows measure_rows(const LauncherChoice& launchers, std::optional<int> ranks_per_node,
                          int ping_rounds);

Words cluster_test_command(const Launcher& launcher, const Words& options);
// Passes over whatever a launcher adds: lines of its own, and tags in front of ours.
std::vector<MeasuredRow> cluster_test_rows(const std::string& output);

}  // namespace mupi::cli

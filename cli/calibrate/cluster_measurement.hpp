// Runs the app clustertest, and reads the rows that it prints.
#pragma once

#include <string>
#include <vector>

#include "cli/calibrate/launchers.hpp"
#include "cli/calibrate/rows.hpp"

namespace mupi::cli {

Words cluster_test_command(const Launcher& launcher, const Words& options);
// Passes over whatever a launcher adds: lines of its own, and tags in front of ours.
std::vector<MeasuredRow> cluster_test_rows(const std::string& output);

}  // namespace mupi::cli

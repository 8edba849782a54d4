// Says in words what a recording holds.
#pragma once

#include <string>

#include "cli/support/text.hpp"
#include "libmupi/recording/recording.hpp"

namespace mupi::cli {

// For `mupi replay --describe`.
std::string describe_recording(const std::string& path, const recording::Recording& recording);

// Why a direct run on a machine with such nodes might take another path than the replay.
Words replay_warnings(const recording::Recording& recording, Rank ranks_per_node);

}  // namespace mupi::cli

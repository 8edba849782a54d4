// Turns the command line of `mupi replay` into what it asks for.
#pragma once

#include <optional>
#include <vector>

#include "cli/grow/grid.hpp"
#include "cli/job/mapping.hpp"
#include "cli/support/text.hpp"
#include "libmupi/config.hpp"

namespace mupi::cli {

struct ReplayRequest {
  Words paths;
  std::optional<Rank> ranks;
  std::optional<Grid> grid;
  bool describes = false;
  bool wants_sensitivity = false;
  Config config;  // Not yet fitted to a job.
  GivenLayout layout{};
};

// Nothing if it has answered --help or --version.
std::optional<ReplayRequest> read_replay_request(const Words& arguments);

// A failure names the file.
recording::Recording read_recording_file(const std::string& path);

// Fits the machine to the recorded job, as mupirun would.
void fit_to_recording(Config& config, GivenLayout layout, const recording::Recording& recording);

}  // namespace mupi::cli

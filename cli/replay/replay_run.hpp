// Starts the simulator on a recording: for good, or as a trial of which only the time is wanted.
#pragma once

#include <string>

#include "cli/job/mapping.hpp"
#include "libmupi/config.hpp"
#include "libmupi/recording/recording.hpp"

namespace mupi::cli {

// A recording where the workers can read it.
class ReplayedJob {
 public:
  // If the path is that of a plain file with this recording, they read that.
  explicit ReplayedJob(recording::Recording recording, const std::string& path = "");

  [[nodiscard]] const recording::Recording& recording() const { return recording_; }

  // The configuration must be fitted to the recording.
  [[noreturn]] void execute(Config config) const;
  // The virtual time, in seconds, on this host's own workers. Of the configuration, which is not
  // yet fitted, it takes only what changes that time, and the limits.
  [[nodiscard]] double trial(Config config, GivenLayout layout) const;

 private:
  recording::Recording recording_;
  std::string path_;
};

}  // namespace mupi::cli

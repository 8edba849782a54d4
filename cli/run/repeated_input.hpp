// Gives each of the repeated runs the same standard input. A file is rewound. What comes from a
// pipe or a terminal is passed on as the run takes it, and kept for the runs that follow.
#pragma once

#include <poll.h>
#include <sys/types.h>

#include <string>

#include "cli/run/descriptor.hpp"
#include "cli/run/series_folder.hpp"

namespace mupi::cli {

class RepeatedInput {
 public:
  explicit RepeatedInput(const SeriesFolder& folder);

  // Before each run. Returns the descriptor that is to be its standard input, if not our own.
  int rewind(bool is_last_run);

  // While the run lasts: poll for awaited(), and call pass_on() when that is ready. The latter
  // fails if the input cannot be kept.
  [[nodiscard]] pollfd awaited() const;
  void pass_on();

 private:
  void fetch();
  void keep(std::string_view bytes);

  std::string folder_;
  off_t file_start_ = -1;  // If the input is a file.
  Descriptor kept_;        // Open if it is a stream.
  off_t kept_bytes_ = 0;
  bool has_ended_ = false;

  // Of the current run.
  Pipe pipe_;
  bool is_last_run_ = false;
  off_t fetched_bytes_ = 0;
  std::string pending_;  // Fetched, but not yet in the pipe.
};

}  // namespace mupi::cli

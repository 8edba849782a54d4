// How a process that waits for mupirun was started, as /proc shows it.
#pragma once

#include <sys/types.h>

#include <string>

#include "cli/support/text.hpp"
#include "libmupi/rank_start.hpp"

namespace mupi::cli {

// What the ranks of one worker must have in common.
struct Image {
  std::string executable;
  Words variables;  // Those that act as a process starts, in the form of RankStart's.

  bool operator==(const Image&) const = default;
};

struct StartedProgram {
  Image image;
  RankStart start;
  bool lends_descriptors = false;  // A redirection leads to a pipe, so the process must stay.
};

// It is described by its differences from this process. `given` are variables that do not count,
// and `input` is the standard input that it was given.
StartedProgram examine_process(pid_t process, const Words& given, int input);

}  // namespace mupi::cli

// How ranks start in a job whose ranks do not all start alike: one of several programs, or one
// whose wrapper script has given each rank something of its own.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "libmupi/support/constants.hpp"

namespace mupi {

// Of standard input, output or error.
struct Redirection {
  int descriptor = 0;
  int source = -1;  // Another of the three, or -1 for the file.
  std::string path{};
  int flags = 0;
  std::int64_t offset = 0;
};

// For consecutive ranks.
struct RankStart {
  Rank first = 0;
  Rank count = 1;
  int application = 0;  // MPI_APPNUM
  std::vector<std::string> arguments;
  std::vector<std::string> variables;  // NAME=VALUE, or a NAME to take out.
  std::string directory;               // Empty for the worker's.
  std::vector<Redirection> redirections;
};

}  // namespace mupi

// Tells from its text whether a command is a wrapper that asks for its place in the job. A shell
// takes in its whole environment as it starts, so what it goes on to read cannot be watched.
#pragma once

#include <cstdint>

#include "cli/job/applications.hpp"

namespace mupi::cli {

enum class Curiosity : std::uint8_t { none, of_job, of_rank };

// Looks in the words, in the scripts that they name, and in the scripts that those name.
Curiosity curiosity_of(const Application& application);

}  // namespace mupi::cli

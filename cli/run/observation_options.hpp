// mupirun's options for profiles, traces, recordings, limits and the debugger.
#pragma once

#include "cli/support/options.hpp"
#include "libmupi/config.hpp"

namespace mupi::cli {

void declare_observation_options(Options& options, Observation& observation);
// Those that need a program, and so are not for a replay.
void declare_program_observation(Options& options, Observation& observation);
// Once the number of ranks is known, and before the workers are settled.
void settle_observation(Config& config);

}  // namespace mupi::cli

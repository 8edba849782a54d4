// mupirun --repeat: runs the program several times, one run after another, and shows the last.
#pragma once

#include "cli/run/run_options.hpp"

namespace mupi::cli {

// Returns the exit code of the last run, or of the one that stopped the series. `arguments` are
// mupirun's own.
int run_series(const Launch& launch, const Words& arguments);

}  // namespace mupi::cli

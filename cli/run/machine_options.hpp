// The options of mupirun that describe the simulated machine.
#pragma once

#include "cli/support/options.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::cli {

// Wherever they stand on the command line, the other options override --machine.
// Returns their names without dashes, as in "cpu-speed".
Words declare_machine_options(Options& options, Machine& machine);

// After the options are read: fits the machine to the job, and refuses one that contradicts itself.
void settle_machine(Machine& machine, Rank ranks);

}  // namespace mupi::cli

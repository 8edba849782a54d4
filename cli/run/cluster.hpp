// Runs whose workers a launcher starts: mpirun or srun in front of mupirun, or our own mpirun.
#pragma once

#include <optional>

#include "cli/support/text.hpp"

namespace mupi::cli {

// How many processes a launcher has started together with this one, if one has.
std::optional<int> launched_processes();

// Which of them this is.
int launched_process_number();

// Under srun, Open MPI needs PMIx to find the other workers, and its own complaint leads elsewhere.
void warn_of_srun_without_pmix();

// Starts mupirun again, with the same arguments, as so many processes under mpirun.
[[noreturn]] void relaunch_under_mpirun(int processes, const Words& arguments);

}  // namespace mupi::cli

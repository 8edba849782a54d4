// How a run ends: the ranks' exit codes, the last output, a fault or deadlock, and the summary.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "libmupi/run_figures.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

// Ends the running rank, as the exit of its process would. One that leaves between MPI_Init and
// MPI_Finalize ends the run, as it does under mpirun.
[[noreturn]] void exit_rank(int status);

// What a higher layer does at that point. Only worker 0 has a summary. It returns any failure.
using Conclusion = std::function<std::string(std::optional<Summary>&)>;

// After Simulation::run(), and on all workers together. Worker 0 gets the run's exit code: that of
// a fault; or else that of the lowest rank whose code was not zero; or else 1 for a deadlock.
int conclude_run(Simulation& simulation, const Conclusion& further);

}  // namespace mupi

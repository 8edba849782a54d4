// --record: keeps the logs of a worker's ranks, and has worker 0 write them all as one file.
#pragma once

#include <optional>
#include <string>

#include "libmupi/run_figures.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::shim {

// Before the run.
void start_recording(Simulation& simulation);
// The running rank is about to end.
void record_exit();
// After the run, and on all workers together. Worker 0 gets any failure.
std::string conclude_recording(Simulation& simulation, std::optional<Summary>& summary);

}  // namespace mupi::shim

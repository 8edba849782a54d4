// `mupi replay`: each rank makes the MPI calls of its recorded sequence, and is charged its bursts.
#pragma once

#include <functional>
#include <optional>

#include "libmupi/config.hpp"
#include "libmupi/run_figures.hpp"

namespace mupi::shim {

// Reads the recording, before the workers fork so that they share it, and gives what each rank
// runs.
std::function<void()> replay_body(const Config& config);
// After the run, on worker 0.
void conclude_replay(Summary& summary);

}  // namespace mupi::shim

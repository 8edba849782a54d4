// Becomes the program, with the shim preloaded. The shim then forks the other workers.
#pragma once

#include "cli/run/run_options.hpp"

namespace mupi::cli {

// Whether --transport mpi has us start mpirun, which starts mupirun again for each worker.
bool needs_own_mpirun(const Config& config);

// `arguments` are mupirun's own.
[[noreturn]] void launch_run(Launch launch, const Words& arguments);

}  // namespace mupi::cli

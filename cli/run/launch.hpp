// Becomes the program, with the shim preloaded. The shim then forks the other workers.
#pragma once

#include "cli/run/run_options.hpp"

namespace mupi::cli {

// Whether --transport mpi has us start mpirun, which starts mupirun again for each worker.
bool needs_own_mpirun(const Config& config);

// `arguments` are mupirun's own.
[[noreturn]] void launch_run(Launch launch, const Words& arguments);

// In place of this process, with the simulator preloaded.
[[noreturn]] void execute_application(const Application& application, const Config& config);
// The same where the simulator is preloaded already.
[[noreturn]] void execute_simulation(const std::string& path, const Words& command,
                                     const Config& config);

}  // namespace mupi::cli

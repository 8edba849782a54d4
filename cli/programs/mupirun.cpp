// mupirun: runs an MPI program on a simulated machine.
#include <fmt/core.h>

#include "cli/run/cluster.hpp"
#include "cli/run/launch.hpp"
#include "cli/run/repeat.hpp"
#include "cli/run/run_options.hpp"
#include "cli/support/run_main.hpp"

int main(int argc, char** argv) {
  using namespace mupi::cli;
  return run_main("mupirun", argc, argv, [](const Words& arguments) {
    std::optional<Launch> launch = read_run_options(arguments);
    if (!launch) {
      return 0;
    }
    const bool speaks_for_job = launch->config.launched ? launched_process_number() == 0
                                                        : !needs_own_mpirun(launch->config);
    for (const std::string& warning : speaks_for_job ? launch->warnings : Words()) {
      fmt::print(stderr, "mupirun: warning: {}\n", warning);
    }
    if (launch->config.repetition.runs > 1 && !launch->config.launched) {
      return run_series(*launch, arguments);
    }
    launch_run(std::move(*launch), arguments);
  });
}

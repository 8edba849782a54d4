#include "cli/run/cluster.hpp"

#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <string_view>

#include "cli/run/repetition.hpp"
#include "cli/support/subprocess.hpp"

namespace mupi::cli {

std::optional<int> launched_processes() {
  // Slurm sets SLURM_NTASKS in a whole job script, but the step's count only under srun.
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* value = std::getenv(name)) {
      return static_cast<int>(std::strtol(value, nullptr, 10));
    }
  }
  return std::nullopt;
}

void warn_of_srun_without_pmix() {
  const char* task = std::getenv("SLURM_PROCID");
  if (task != nullptr && std::string_view(task) == "0" && std::getenv("PMIX_RANK") == nullptr) {
    std::fputs("mupirun: warning: srun gave the workers no PMIx; if they fail, add --mpi=pmix\n",
               stderr);
  }
}

void relaunch_under_mpirun(int processes, const Words& arguments) {
  Words command{"mpirun", "--quiet", "--oversubscribe", "--bind-to", "none"};
  if (geteuid() == 0) {
    command.emplace_back("--allow-run-as-root");
  }
  if (std::getenv(repetition_variable) != nullptr) {
    command.insert(command.end(), {"-x", repetition_variable});
  }
  command.insert(command.end(), {"-np", std::to_string(processes),
                                 std::filesystem::read_symlink("/proc/self/exe")});
  command.insert(command.end(), arguments.begin(), arguments.end());
  execute(command.front(), command);
}

}  // namespace mupi::cli

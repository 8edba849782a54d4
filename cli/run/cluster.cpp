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
namespace {

std::optional<int> number_in(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr ? std::optional(static_cast<int>(std::strtol(value, nullptr, 10)))
                          : std::nullopt;
}

// Under srun --pty only one task gets the terminal, and what is typed there runs once. A further
// srun inherits the variable, but gives its tasks no terminal.
bool is_in_interactive_step() {
  if (std::getenv("SLURM_PTY_PORT") == nullptr) {
    return false;
  }
  const int task = number_in("SLURM_TASK_PID").value_or(0);
  std::error_code unknown;
  const std::string input =
      std::filesystem::read_symlink("/proc/" + std::to_string(task) + "/fd/0", unknown);
  return task != getpid() && (unknown || input.starts_with("/dev/pts/"));
}

}  // namespace

// Slurm sets SLURM_NTASKS in a whole job script, but the step's count only under srun.
std::optional<int> launched_processes() {
  if (const std::optional<int> processes = number_in("OMPI_COMM_WORLD_SIZE")) {
    return processes;
  }
  return is_in_interactive_step() ? std::nullopt : number_in("SLURM_STEP_NUM_TASKS");
}

int launched_process_number() {
  return number_in("OMPI_COMM_WORLD_RANK").value_or(number_in("SLURM_PROCID").value_or(0));
}

void warn_of_srun_without_pmix() {
  const char* task = std::getenv("SLURM_PROCID");
  if (task != nullptr && std::string_view(task) == "0" && std::getenv("PMIX_RANK") == nullptr) {
    std::fputs("mupirun: warning: srun gave the workers no PMIx; if they fail, add --mpi=pmix\n",
               stderr);
  }
}

void relaunch_under_mpirun(int processes, const Words& arguments) {
  Words command{"mpirun", "--oversubscribe", "--bind-to", "none"};
  if (std::string_view(MUPI_OPEN_MPI_VERSION).starts_with("4.")) {
    command.emplace_back("--quiet");  // Later launchers have no such option.
  }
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

#include "cli/run/repetition.hpp"

#include <cstdint>
#include <cstdlib>
#include <sstream>

#include "cli/support/failure.hpp"
#include "engine/host_clock.hpp"

namespace mupi::cli {

void settle_repetition(Config& config) {
  if (config.repetition.runs == 1) {
    return;
  }
  if (!config.measures_compute()) {
    refuse("--repeat compares measured times, and --compute none has none; leave out one of them");
  }
  if (config.observation.debugged_rank) {
    refuse("--repeat hides all runs but the last, so it cannot go with --gdb");
  }
  if (!config.launched) {
    return;
  }
  const char* value = std::getenv(repetition_variable);
  std::istringstream fields(value != nullptr ? value : "");
  int number = 0;
  std::int64_t elapsed = 0;
  std::string folder;
  if (!std::getline(fields >> number >> elapsed >> std::ws, folder, '\0')) {
    refuse(
        "--repeat needs a new launch for each run, as a launched process can start MPI only once; "
        "leave out mpirun or srun, and give --transport mpi --workers {}",
        config.workers);
  }
  unsetenv(repetition_variable);
  config.launch_nanoseconds = engine::host_nanoseconds() - elapsed;
  enter_repetition(config, number, folder);
}

void enter_repetition(Config& config, int number, const std::string& folder) {
  config.repetition.number = number;
  config.repetition.folder = folder;
  if (number < config.repetition.runs) {
    config.report_path = config.report_path.empty() ? "" : held_report_path(folder);
    config.output_directory.clear();
    config.observation.trace_path.clear();
    config.observation.recording_path.clear();
  }
}

// It passes the time since the launch, as another host has another clock.
void export_repetition(const Config& config) {
  const std::string value =
      fmt::format("{} {} {}", config.repetition.number,
                  engine::host_nanoseconds() - config.launch_nanoseconds, config.repetition.folder);
  setenv(repetition_variable, value.c_str(), 1);
}

std::string held_report_path(const std::string& folder) { return folder + "/report.json"; }

}  // namespace mupi::cli

#include "cli/run/launch.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "cli/job/varied_job.hpp"
#include "cli/run/cluster.hpp"
#include "cli/run/debugger.hpp"
#include "cli/run/program.hpp"
#include "cli/run/repetition.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/subprocess.hpp"
#include "libmupi/config_environment.hpp"
#include "libmupi/process/job_variables.hpp"

namespace mupi::cli {
namespace {

void set_variable(const std::string& name, const std::string& value) {
  change_environment({name + '=' + value});
}

void put_first_in(const char* variable, const std::string& entry) {
  const char* rest = std::getenv(variable);
  set_variable(variable, rest == nullptr || *rest == '\0' ? entry : entry + ':' + rest);
}

// LD_PRELOAD splits at spaces and colons, and LD_LIBRARY_PATH at colons and semicolons.
void preload_shim() {
  const std::filesystem::path shim = installed_path("lib/libmupi.so");
  if (shim.native().find_first_of(" :") == std::string::npos) {
    put_first_in("LD_PRELOAD", shim);
  } else if (shim.native().find_first_of(":;") == std::string::npos) {
    put_first_in("LD_LIBRARY_PATH", shim.parent_path());
    put_first_in("LD_PRELOAD", shim.filename());
  } else {
    fail(ExitCode::failure, "the loader cannot preload {}; move mupi to a path without : or ;",
         shim.string());
  }
}

void enter_directory(const std::string& directory) {
  if (chdir(directory.c_str()) != 0) {
    refuse("-wdir: cannot enter {}: {}", directory, std::strerror(errno));
  }
  set_variable("PWD", std::filesystem::current_path());
}

// The shim goes to the program alone, and not into gdb.
[[noreturn]] void execute_under_debugger(Rank rank, const std::string& path, Words command) {
  const std::string preloaded = std::getenv("LD_PRELOAD");
  unsetenv("LD_PRELOAD");
  command.front() = path;
  execute("gdb", debugger_command(rank, {"LD_PRELOAD=" + preloaded}, command));
}

// Linux allows one variable 128 KiB, so the report shows only the start of a very long command.
Words command_for_report(const std::vector<Application>& applications) {
  Words command = applications.front().command;
  for (const Application& later : std::span(applications).subspan(1)) {
    command.insert(command.end(), {":", "-np", std::to_string(later.ranks)});
    command.insert(command.end(), later.command.begin(), later.command.end());
  }
  Words shown;
  std::size_t bytes = 0;
  for (const std::string& word : command) {
    bytes += word.size() + 8;
    if (bytes > 32'000) {
      shown.emplace_back("...");
      break;
    }
    shown.push_back(word);
  }
  return shown;
}

}  // namespace

bool needs_own_mpirun(const Config& config) {
  return config.transport == TransportChoice::mpi && !config.launched && config.workers > 1;
}

void launch_run(Launch launch, const Words& arguments) {
  if (needs_own_mpirun(launch.config)) {
    if (launch.config.repetition.runs > 1) {
      export_repetition(launch.config);
    }
    relaunch_under_mpirun(launch.config.workers, arguments);
  }
  launch.config.command = command_for_report(launch.applications);
  if (launch.is_varied()) {
    run_varied_job(std::move(launch));
  }
  if (launch.curiosities.front() == Curiosity::of_job) {
    change_environment(JobVariables(launch.config.machine).of_job());
  }
  execute_application(launch.applications.front(), launch.config);
}

void execute_application(const Application& application, const Config& config) {
  change_environment(application.exports);
  if (!application.working_directory.empty()) {
    enter_directory(application.working_directory);
  }
  const std::string path = find_program(application.command.front(), application.search_path);
  check_program(path);
  preload_shim();
  execute_simulation(path, application.command, config);
}

void execute_simulation(const std::string& path, const Words& command, const Config& config) {
  set_variable(config_variable, encode_config(config));
  set_variable(launched_process_variable, std::to_string(getpid()));
  if (const std::optional<Rank> rank = config.observation.debugged_rank) {
    execute_under_debugger(*rank, path, command);
  }
  execute(path, command);
}

}  // namespace mupi::cli

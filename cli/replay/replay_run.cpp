#include "cli/replay/replay_run.hpp"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <filesystem>

#include "cli/replay/request.hpp"
#include "cli/report/run_report.hpp"
#include "cli/run/host_cores.hpp"
#include "cli/run/launch.hpp"
#include "cli/run/worker_options.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/subprocess.hpp"
#include "libmupi/recording/file.hpp"

namespace mupi::cli {
namespace {

// A file without a name, which lasts as long as a process has it, and is inherited.
std::string hold_in_memory(std::string_view bytes) {
  const int file = memfd_create("mupi-recording", 0);
  while (!bytes.empty()) {
    const ssize_t written = write(file, bytes.data(), bytes.size());
    if (written <= 0) {
      fail(ExitCode::failure, "cannot pass on the recording: {}", std::strerror(errno));
    }
    bytes.remove_prefix(written);
  }
  return fmt::format("/proc/self/fd/{}", file);
}

}  // namespace

ReplayedJob::ReplayedJob(recording::Recording recording, const std::string& path)
    : recording_(std::move(recording)) {
  std::error_code unknown;
  path_ = std::filesystem::is_regular_file(path, unknown) ? std::filesystem::absolute(path).string()
                                                          : hold_in_memory(encode(recording_));
}

void ReplayedJob::execute(Config config) const {
  config.replay.path = path_;
  Application host;
  host.command = {installed_path("lib/mupi-replay")};
  execute_application(host, config);
}

double ReplayedJob::trial(Config config, GivenLayout layout) const {
  const ScratchDirectory scratch;
  fit_to_recording(config, layout, recording_);
  config.report_path = scratch.file("report.json");
  config.print_summary = false;
  config.observation = {.trace_path = {},
                        .trace_ranks = {},
                        .time_limit = {},
                        .timeout = config.observation.timeout,
                        .debugged_rank = {},
                        .recording_path = {}};
  config.replay.facts = "{}";
  config.transport = TransportChoice::shared_memory;
  config.lambda = 0;
  config.workers =
      std::min({config.workers != 0 ? config.workers : most_workers, usable_cores(), config.ranks});
  const pid_t child = fork();
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    try {
      execute(config);
    } catch (const Failure& failure) {
      fmt::print(stderr, "mupi: {}\n", failure.what());
    }
    _exit(static_cast<int>(ExitCode::cannot_execute));
  }
  if (child < 0) {
    fail(ExitCode::failure, "cannot start a replay: {}", std::strerror(errno));
  }
  if (const int code = wait_for_exit(child); code != 0) {
    fail(ExitCode::failure, "a trial replay on {} ranks ended with exit code {}", config.ranks,
         code);
  }
  return read_run_report(config.report_path).virtual_seconds;
}

}  // namespace mupi::cli

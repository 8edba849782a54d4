#include "cli/sweep/point_store.hpp"

#include <absl/strings/str_join.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <filesystem>

#include "cli/run/program.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/subprocess.hpp"
#include "libmupi/support/counted.hpp"
#include "libmupi/support/mix.hpp"

namespace mupi::cli {
namespace {

std::uint64_t mix_text(std::uint64_t hash, std::string_view text) {
  for (const char letter : text) {
    hash = mix(hash, static_cast<unsigned char>(letter));
  }
  return mix(hash, text.size());
}

std::uint64_t mix_file_version(std::uint64_t hash, const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) {
    return hash;
  }
  return mix(mix(mix(hash, status.st_size), status.st_mtim.tv_sec), status.st_mtim.tv_nsec);
}

// The child ends with this process, however that ends.
int run_with_log(const Words& command, const std::string& log) {
  const int output = open(log.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (output < 0) {
    fail(ExitCode::failure, "cannot write {}: {}", log, std::strerror(errno));
  }
  const pid_t sweep = getpid();
  const pid_t child = fork();
  if (child == 0) {
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != sweep ||
        dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO) < 0 ||
        dup2(output, STDOUT_FILENO) < 0 || dup2(output, STDERR_FILENO) < 0) {
      _exit(static_cast<int>(ExitCode::cannot_execute));
    }
    execute(command.front(), command);
  }
  if (child < 0) {
    fail(ExitCode::failure, "cannot start {}: {}", command.front(), std::strerror(errno));
  }
  close(output);
  return wait_for_exit(child);
}

std::optional<RunReport> kept_report(const std::string& stem) {
  try {
    return read_run_report(stem + ".json");
  } catch (const Failure&) {
    return std::nullopt;
  }
}

}  // namespace

PointStore::PointStore(const std::string& folder)
    : folder_(make_directory(folder + "/points")),
      lock_(open(folder_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  // Some network file systems have no locks, and that is no reason to refuse.
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    refuse("another sweep is using {}; name another folder with -o", in_quotes(folder));
  }
}

PointStore::~PointStore() { close(lock_); }

std::string PointStore::stem(const SweepPlan& plan, const SweepPoint& point) const {
  std::uint64_t hash = mix_text(0, std::filesystem::current_path().native());
  const Words arguments = point_arguments(plan, point);
  for (const std::string& word : arguments) {
    hash = mix_file_version(mix_text(hash, word), word);
  }
  if (plan.replays) {
    hash = mix_text(hash, "replayed from " + absl::StrJoin(plan.grown_from, ","));
  }
  hash = mix_file_version(hash, find_program(arguments[arguments.size() - plan.command.size()]));
  return fmt::format("{}/np{}-{:016x}", folder_, point.ranks, hash);
}

void PointStore::load(const std::string& stem, SweepPoint& point) {
  std::optional<RunReport> report = kept_report(stem);
  if (report && report->outcome == "finished" && report->exit_code == 0) {
    point.result = std::move(report);
  }
}

std::optional<std::string> PointStore::record(const SweepPlan& plan, const SweepPoint& recorded,
                                              SweepPoint& point) {
  std::string path = stem(plan, recorded) + ".rec";
  Words command{installed_path("bin/mupirun"), "--record", path};
  std::ranges::copy(point_arguments(plan, recorded), std::back_inserter(command));
  if (!failed_recordings_.contains(path) &&
      (std::filesystem::exists(path) || run_with_log(command, path + ".log") == 0)) {
    return path;
  }
  failed_recordings_.insert(path);
  std::filesystem::remove(path);
  std::filesystem::copy_file(path + ".log", stem(plan, point) + ".log",
                             std::filesystem::copy_options::overwrite_existing);
  point.failure = fmt::format("no recording of {}", counted(recorded.ranks, "rank"));
  return std::nullopt;
}

void PointStore::run(const SweepPlan& plan, SweepPoint& point) {
  const std::string stem = this->stem(plan, point);
  std::filesystem::remove(stem + ".json");
  Words command = plan.replays ? Words{installed_path("bin/mupi"), "replay"}
                               : Words{installed_path("bin/mupirun")};
  command.insert(command.end(), {"--report", stem + ".json"});
  std::ranges::copy(plan.replays ? replay_arguments(plan, point) : point_arguments(plan, point),
                    std::back_inserter(command));
  for (const SweepPoint& recorded :
       plan.replays ? points_to_record(plan, point) : std::vector<SweepPoint>()) {
    const std::optional<std::string> path = record(plan, recorded, point);
    if (!path) {
      return;
    }
    command.push_back(*path);
  }
  const int exit_code = run_with_log(command, stem + ".log");
  std::optional<RunReport> report = kept_report(stem);
  if (report && report->outcome != "finished") {
    point.failure = report->outcome;
  } else if (exit_code != 0) {
    point.failure = fmt::format("exit code {}", exit_code);
  } else if (!report) {
    point.failure = "no report";
  } else {
    point.result = std::move(report);
  }
}

}  // namespace mupi::cli

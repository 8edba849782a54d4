#include "cli/job/varied_job.hpp"

#include <sys/prctl.h>
#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <numeric>

#include "cli/job/wrappers.hpp"
#include "cli/run/cluster.hpp"
#include "cli/run/launch.hpp"
#include "cli/run/program.hpp"
#include "cli/support/subprocess.hpp"
#include "libmupi/process/job_variables.hpp"
#include "libmupi/process/workers.hpp"

namespace mupi::cli {
namespace {

using Programs = std::vector<StartedProgram>;

// Sees how the ranks from `first` up to `end` start. It is empty if none starts an MPI program.
class Survey {
 public:
  Survey(const Launch& launch, Wrappers& wrappers)
      : launch_(launch), wrappers_(wrappers), variables_(launch.config.machine) {}

  Programs run(Rank first, Rank end) && {
    Rank start = 0;
    for (int number = 0; const Application& application : launch_.applications) {
      const Rank last = std::min(start + application.ranks, end);
      const bool is_for_each = launch_.curiosities[number] == Curiosity::of_rank;
      for (Rank rank = std::max(start, first); rank < last; rank = is_for_each ? rank + 1 : last) {
        visit(number, rank, is_for_each ? 1 : last - rank);
      }
      start += application.ranks;
      ++number;
    }
    return std::move(programs_);
  }

 private:
  void visit(int number, Rank rank, Rank count) {
    const Application& application = launch_.applications[number];
    Words variables = variables_.of_job();
    if (count == 1) {
      std::ranges::copy(variables_.of_rank(rank), std::back_inserter(variables));
    }
    std::optional<StartedProgram> program =
        wrappers_.run(variables, rank == 0, [&] { execute_application(application, Config()); });
    if (program) {
      program->start.first = rank;
      program->start.count = count;
      program->start.application = number;
      for (Redirection& each : program->start.redirections) {
        each.flags |= count > 1 ? O_APPEND : 0;  // Or the ranks would write over each other.
      }
      programs_.push_back(std::move(*program));
    } else if (!without_program_) {
      without_program_ = rank;
    }
    if (without_program_ && !programs_.empty()) {
      const int code = wrappers_.failure();
      fail(static_cast<ExitCode>(std::max(code, 1)),
           "the command of rank {} ended with code {} and started no MPI program, but that of rank "
           "{} did",
           *without_program_, code, programs_.front().start.first);
    }
  }

  const Launch& launch_;
  Wrappers& wrappers_;
  JobVariables variables_;
  Programs programs_;
  std::optional<Rank> without_program_;
};

// The sizes of the groups of consecutive ranks that can share a worker.
std::vector<Rank> groups_of(const Programs& programs) {
  std::vector<Rank> groups;
  const Image* image = nullptr;
  for (const StartedProgram& program : programs) {
    if (image == nullptr || *image != program.image) {
      check_program(program.image.executable);
      groups.push_back(0);
    }
    image = &program.image;
    groups.back() += program.start.count;
  }
  return groups;
}

[[noreturn]] void execute_worker(Config config, engine::WorkerId worker, const Programs& programs) {
  const Rank first = config.partition().first(worker);
  const Rank end = config.partition().first(worker + 1);
  const Image* image = nullptr;
  for (const StartedProgram& program : programs) {
    if (program.start.first < end && program.start.first + program.start.count > first) {
      image = &program.image;
      config.starts.push_back(program.start);
    }
  }
  change_environment(image->variables);
  execute_simulation(image->executable, config.starts.front().arguments, config);
}

// This process stays for the wrappers, and passes signals on to the child that runs the job.
void stay_for(Wrappers& wrappers) {
  const sigset_t signals = supervised_signals();
  sigset_t former;
  sigprocmask(SIG_BLOCK, &signals, &former);
  const pid_t job = fork();
  if (job < 0) {
    fail(ExitCode::failure, "cannot start the job: {}", std::strerror(errno));
  }
  if (job == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    sigprocmask(SIG_SETMASK, &former, nullptr);
    return;
  }
  for (siginfo_t ended{};
       waitid(P_PID, job, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid == 0;) {
    if (const int signal = sigwaitinfo(&signals, nullptr); signal > 0 && signal != SIGCHLD) {
      kill(job, signal);
    }
  }
  sigprocmask(SIG_SETMASK, &former, nullptr);
  _exit(wrappers.release(wait_for_exit(job)));
}

}  // namespace

std::vector<Rank> divide_among_workers(std::span<const Rank> groups, int workers) {
  std::vector<int> shares(groups.size(), 1);
  for (auto left = workers - std::ssize(groups); left > 0; --left) {
    std::size_t fullest = 0;
    for (std::size_t index = 0; index < groups.size(); ++index) {
      if (std::int64_t{groups[index]} * shares[fullest] >
          std::int64_t{groups[fullest]} * shares[index]) {
        fullest = index;
      }
    }
    ++shares[fullest];
  }
  std::vector<Rank> bounds{0};
  for (std::size_t index = 0; index < groups.size(); ++index) {
    const auto part = engine::Partition::over_workers(groups[index], shares[index]);
    for (engine::WorkerId worker = 0; worker < part.workers(); ++worker) {
      bounds.push_back(bounds.back() + part.count(worker));
    }
  }
  return bounds;
}

void run_varied_job(Launch launch) {
  Config& config = launch.config;
  engine::WorkerId worker = config.launched ? launched_process_number() : 0;
  Wrappers wrappers;
  const Programs programs = config.launched ? Survey(launch, wrappers)
                                                  .run(config.partition().first(worker),
                                                       config.partition().first(worker + 1))
                                            : Survey(launch, wrappers).run(0, config.ranks);
  if (programs.empty()) {
    _exit(wrappers.failure());
  }
  const std::vector<Rank> groups = groups_of(programs);
  const bool has_one_process = config.launched || config.observation.debugged_rank;
  if (std::ssize(groups) > (has_one_process ? 1 : most_workers)) {
    refuse(
        "the executable or the loader's variables change {} times from rank to rank, and each "
        "change needs another worker; {}",
        groups.size() - 1,
        has_one_process ? "that cannot go with a launcher or --gdb"
                        : fmt::format("a host runs at most {}", most_workers));
  }
  if (groups.size() > 1) {
    config.worker_bounds = divide_among_workers(groups, config.workers);
    config.workers = config.partition().workers();
  }
  if (wrappers.are_waiting()) {
    stay_for(wrappers);
  }
  if (!config.launched && config.workers > 1) {
    config.started_worker = start_workers(config.workers);
    worker = config.started_worker->number;
  }
  execute_worker(config, worker, programs);
}

}  // namespace mupi::cli

#include "libmupi/process/workers.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <system_error>
#include <vector>

#include "engine/mapping.hpp"
#include "engine/shared_memory_transport.hpp"
#include "libmupi/process/output_sink.hpp"

namespace mupi {
namespace {

using engine::WorkerId;

constexpr WorkerId no_reporter = -1;
constexpr WorkerId supervisor_reports = -2;
constexpr timespec time_to_leave{.tv_sec = 5, .tv_nsec = 0};

// Lies in memory that the supervisor and the workers share.
struct SharedStatus {
  std::atomic<WorkerId> reporter = no_reporter;  // Who prints why the run ends abruptly.
  std::array<std::atomic<bool>, engine::SharedMemoryWorld::most_workers> finished{};

  bool claim(WorkerId claimant) {
    WorkerId expected = no_reporter;
    return reporter.compare_exchange_strong(expected, claimant);
  }
};

SharedStatus* shared_status = nullptr;  // Null in a worker that has no supervisor.
WorkerId this_worker = 0;

class Supervisor {
 public:
  explicit Supervisor(std::vector<pid_t> workers)
      : workers_(std::move(workers)), living_(workers_.size()) {}

  int run(const sigset_t& signals) {
    while (living_ > 0) {
      const int signal = sigtimedwait(&signals, nullptr, ending_ ? &time_to_leave : nullptr);
      if (signal == SIGCHLD) {
        reap();
      } else if (signal > 0) {
        signal_all(signal);
      } else if (errno == EAGAIN) {
        signal_all(SIGKILL);
      }
    }
    return exit_code_;
  }

 private:
  void reap() {
    for (WorkerId worker = 0; worker < std::ssize(workers_); ++worker) {
      int status = 0;
      if (workers_[worker] != 0 && waitpid(workers_[worker], &status, WNOHANG) > 0) {
        workers_[worker] = 0;
        --living_;
        note_exit(worker, status);
      }
    }
  }

  void note_exit(WorkerId worker, int status) {
    const int code =
        WIFEXITED(status) ? WEXITSTATUS(status) : exit_code_of_signal(WTERMSIG(status));
    if (shared_status->finished.at(worker)) {
      exit_code_ = worker == 0 && shared_status->reporter == no_reporter ? code : exit_code_;
      return;
    }
    if (shared_status->claim(supervisor_reports)) {
      write_fully(STDERR_FILENO, fmt::format("mupi: worker {} {}\n", worker, exit_text(status)));
      exit_code_ = std::max(code, 1);
    } else if (shared_status->reporter == worker) {
      exit_code_ = code;
    }
    if (!std::exchange(ending_, true)) {
      signal_all(leave_signal());
    }
  }

  static std::string exit_text(int status) {
    if (WIFEXITED(status)) {
      return fmt::format("exited with code {} in the middle of the run", WEXITSTATUS(status));
    }
    return fmt::format("was ended by signal {} ({}){}", WTERMSIG(status),
                       strsignal(WTERMSIG(status)),
                       WTERMSIG(status) == SIGKILL ? "; the host may have run out of memory" : "");
  }

  void signal_all(int signal) const {
    for (const pid_t worker : workers_) {
      if (worker != 0) {
        kill(worker, signal);
      }
    }
  }

  std::vector<pid_t> workers_;  // Zero for one that has ended.
  std::size_t living_;
  bool ending_ = false;
  int exit_code_ = 1;
};

[[noreturn]] void refuse_start() {
  throw std::system_error(errno, std::generic_category(), "cannot start the workers");
}

// The status has a page to itself, and the transport's memory follows.
constexpr std::size_t status_bytes = 4096;
static_assert(sizeof(SharedStatus) <= status_bytes);

std::byte* map_shared(int file, std::size_t bytes) {
  void* memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  if (memory == MAP_FAILED) {
    refuse_start();
  }
  return static_cast<std::byte*>(memory);
}

// Returns in each worker.
void fork_workers(WorkerId workers, std::byte* status) {
  shared_status = new (status) SharedStatus;
  const sigset_t signals = supervised_signals();
  sigset_t former_mask;
  sigprocmask(SIG_BLOCK, &signals, &former_mask);
  std::signal(SIGCHLD, SIG_DFL);  // If it is inherited as ignored, children cannot be waited for.
  const pid_t supervisor = getpid();
  std::vector<pid_t> children;
  for (this_worker = 0; this_worker < workers; ++this_worker) {
    const pid_t child = fork();
    if (child < 0) {
      refuse_start();
    }
    if (child == 0) {
      prctl(PR_SET_PDEATHSIG, SIGKILL);
      if (getppid() != supervisor) {
        leave_abruptly(1);
      }
      sigprocmask(SIG_SETMASK, &former_mask, nullptr);
      return;
    }
    children.push_back(child);
  }
  leave_abruptly(Supervisor(std::move(children)).run(signals));
}

}  // namespace

sigset_t supervised_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int signal : {SIGCHLD, SIGINT, SIGTERM, SIGHUP, SIGQUIT}) {
    sigaddset(&signals, signal);
  }
  for (const int signal : signals_for_ranks) {
    sigaddset(&signals, signal);
  }
  return signals;
}

std::unique_ptr<engine::Transport> become_worker(WorkerId workers) {
  static const engine::SharedMemoryWorld world(workers);
  if (workers > 1) {
    fork_workers(workers, engine::Mapping(status_bytes, engine::Mapping::Use::shared).leak());
  }
  return world.transport(this_worker);
}

StartedWorker start_workers(WorkerId workers) {
  const int file = memfd_create("mupi-workers", 0);
  if (file < 0 ||
      ftruncate(file, status_bytes + engine::SharedMemoryWorld::bytes_for(workers)) != 0) {
    refuse_start();
  }
  fork_workers(workers, map_shared(file, status_bytes));
  return {.number = this_worker, .memory = file};
}

std::unique_ptr<engine::Transport> join_workers(WorkerId workers, StartedWorker started) {
  std::byte* memory =
      map_shared(started.memory, status_bytes + engine::SharedMemoryWorld::bytes_for(workers));
  close(started.memory);
  shared_status = reinterpret_cast<SharedStatus*>(memory);
  this_worker = started.number;
  return engine::SharedMemoryWorld(workers, memory + status_bytes).transport(this_worker);
}

void mark_finished() {
  if (shared_status != nullptr) {
    shared_status->finished.at(this_worker) = true;
  }
}

bool claim_error_report() { return shared_status == nullptr || shared_status->claim(this_worker); }

void leave_abruptly(int exit_code) {
  syscall(SYS_exit_group, exit_code);
  __builtin_unreachable();
}

pid_t host_process_id() { return static_cast<pid_t>(syscall(SYS_getpid)); }
pid_t host_thread_id() { return static_cast<pid_t>(syscall(SYS_gettid)); }

int leave_signal() { return SIGRTMAX - 2; }

}  // namespace mupi

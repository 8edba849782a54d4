#include "cli/run/repeat.hpp"

#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>

#include "cli/run/held_output.hpp"
#include "cli/run/launch.hpp"
#include "cli/run/repeated_input.hpp"
#include "cli/run/repetition.hpp"
#include "cli/run/series_folder.hpp"
#include "cli/support/run_main.hpp"
#include "cli/support/subprocess.hpp"
#include "libmupi/process/output_sink.hpp"
#include "libmupi/process/workers.hpp"
#include "libmupi/support/atomic_file.hpp"

namespace mupi::cli {
namespace {

// How soon we notice that the job has come to the foreground, and may read its terminal.
constexpr int foreground_check_milliseconds = 500;

// Takes the signals that the series must answer from a descriptor, for as long as it lives.
class SeriesSignals {
 public:
  SeriesSignals() {
    sigset_t signals = supervised_signals();
    std::signal(SIGCHLD, SIG_DFL);  // If it is inherited as ignored, children cannot be waited for.
    for (int signal = 1; signal < NSIG; ++signal) {
      struct sigaction inherited{};
      if (sigaction(signal, nullptr, &inherited) == 0 && inherited.sa_handler == SIG_IGN) {
        sigdelset(&signals, signal);
      }
    }
    sigprocmask(SIG_BLOCK, &signals, &former_mask_);
    queue_ = Descriptor(signalfd(-1, &signals, SFD_NONBLOCK), "a queue of signals");
  }

  void release() const { sigprocmask(SIG_SETMASK, &former_mask_, nullptr); }
  [[nodiscard]] pollfd awaited() const {
    return {.fd = queue_.number(), .events = POLLIN, .revents = 0};
  }
  // The signal that has asked the series to end, or zero.
  [[nodiscard]] int request() const { return request_; }

  // A key's signal goes to the run by itself, unless it came before the run was there.
  void pass_on(pid_t run, bool is_new) {
    signalfd_siginfo info{};
    while (read(queue_.number(), &info, sizeof info) > 0) {
      const int signal = static_cast<int>(info.ssi_signo);
      const bool is_key = info.ssi_code == SI_KERNEL && (signal == SIGINT || signal == SIGQUIT);
      if (signal != SIGCHLD && (is_new || !is_key)) {
        kill(run, signal);
      }
      if (signal != SIGCHLD && std::ranges::count(signals_for_ranks, signal) == 0) {
        request_ = signal;
      }
    }
  }

 private:
  sigset_t former_mask_{};
  Descriptor queue_;
  int request_ = 0;
};

class Series {
 public:
  Series(const Launch& launch, const Words& arguments)
      : launch_(launch), arguments_(arguments), input_(folder_) {}

  int run() {
    const int runs = launch_.config.repetition.runs;
    for (int number = 1; number < runs; ++number) {
      const HeldOutput output(folder_);
      show_progress(
          fmt::format("mupi: run {} of {}; only the last shows its output", number, runs));
      int code = finish(start(number, &output));
      show_progress("");
      if (code == 0 && signals_.request() != 0) {
        code = exit_code_of_signal(signals_.request());
      }
      if (code != 0) {
        signals_.release();
        output.show();
        explain_stop(number, code);
        return code;
      }
      std::filesystem::remove(held_report_path(folder_.path()));
    }
    return finish(start(runs, nullptr));
  }

 private:
  pid_t start(int number, const HeldOutput* output) {
    const int input = input_.rewind(output == nullptr);
    const pid_t series = getpid();
    const pid_t child = fork();
    if (child < 0) {
      fail(ExitCode::failure, "cannot start run {}: {}", number, std::strerror(errno));
    }
    if (child != 0) {
      return child;
    }
    // The run ends with this process. mpirun needs the chance to end its own children.
    prctl(PR_SET_PDEATHSIG, needs_own_mpirun(launch_.config) ? SIGTERM : SIGKILL);
    if (getppid() != series) {
      _exit(static_cast<int>(ExitCode::failure));
    }
    if (input >= 0) {
      dup2(input, STDIN_FILENO);
    }
    if (output != nullptr) {
      output->redirect();
    }
    signals_.release();
    try {
      Launch launch = launch_;
      enter_repetition(launch.config, number, folder_.path());
      launch_run(std::move(launch), arguments_);
    } catch (const std::exception& error) {
      _exit(report_failure("mupirun", error));
    }
  }

  int finish(pid_t run) {
    signals_.pass_on(run, true);
    siginfo_t ended{};
    while (waitid(P_PID, run, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid == 0) {
      std::array awaited{signals_.awaited(), input_.awaited()};
      poll(awaited.data(), awaited.size(), foreground_check_milliseconds);
      signals_.pass_on(run, false);
      if (awaited[1].revents != 0) {
        input_.pass_on();
      }
    }
    return wait_for_exit(run);
  }

  void show_progress(const std::string& text) const {
    const char* kind = std::getenv("TERM");
    if (launch_.config.print_summary && tcgetpgrp(STDERR_FILENO) == getpgrp() &&
        (kind == nullptr || std::string_view(kind) != "dumb")) {
      write_fully(STDERR_FILENO, text + "\033[K\r");
    }
  }

  void explain_stop(int number, int code) const {
    std::error_code unknown;
    const bool is_full = std::filesystem::space(folder_.path(), unknown).available == 0;
    write_fully(STDERR_FILENO,
                fmt::format("mupi: --repeat stops at run {} of {}, which ended with code {}{}\n",
                            number, launch_.config.repetition.runs, code,
                            is_full ? "; there is no room left in $TMPDIR or /tmp" : ""));
    if (const std::ifstream report(held_report_path(folder_.path())); report) {
      write_file_atomically(launch_.config.report_path,
                            (std::ostringstream() << report.rdbuf()).str());
    }
  }

  const Launch& launch_;
  const Words& arguments_;
  SeriesSignals signals_;
  SeriesFolder folder_;
  RepeatedInput input_;
};

}  // namespace

int run_series(const Launch& launch, const Words& arguments) {
  return Series(launch, arguments).run();
}

}  // namespace mupi::cli

// Turns one process into the workers of a host, and supervises them.
#pragma once

#include <sys/types.h>

#include <array>
#include <csignal>
#include <memory>

#include "engine/transport.hpp"
#include "libmupi/config.hpp"

namespace mupi {

// Returns in each worker, with its transport. With several, the calling process stays behind as
// their supervisor: it passes signals on, ends the others if one dies, and exits with the run's
// code. Throws std::system_error if the workers cannot be started.
std::unique_ptr<engine::Transport> become_worker(engine::WorkerId workers);

// The same in two steps, between which each worker may replace itself with another program.
StartedWorker start_workers(engine::WorkerId workers);
std::unique_ptr<engine::Transport> join_workers(engine::WorkerId workers, StartedWorker started);

// This worker has reached the end of the run, so its exit is no reason to end the others.
void mark_finished();
// Whether this is the first worker that wants to say why the run ends abruptly. The exit code of
// that worker is the run's.
bool claim_error_report();
// Ends this process without running anything more in it.
[[noreturn]] void leave_abruptly(int exit_code);

// getpid() would give a rank's, in a signal handler that has interrupted one.
pid_t host_process_id();
pid_t host_thread_id();

// Those that mpirun passes on to all ranks, beside the ones that end a job.
inline constexpr std::array signals_for_ranks{SIGUSR1, SIGUSR2, SIGALRM};

// All that a supervisor answers: those, the ones that end a job, and SIGCHLD.
sigset_t supervised_signals();

// Tells a worker to write out its lines and leave.
int leave_signal();
constexpr int exit_code_of_signal(int signal) { return 128 + signal; }

}  // namespace mupi

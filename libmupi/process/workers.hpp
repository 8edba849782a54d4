// Turns one process into the workers of a host, and supervises them.
#pragma once

#include <sys/types.h>

#include <memory>

#include "engine/transport.hpp"

namespace mupi {

// Returns in each worker, with its transport. With several, the calling process stays behind as
// their supervisor: it passes signals on, ends the others if one dies, and exits with the run's
// code. Throws std::system_error if the workers cannot be started.
std::unique_ptr<engine::Transport> become_worker(engine::WorkerId workers);

// This worker has reached the end of the run, so its exit is no reason to end the others.
void mark_finished();
// Whether this is the first worker that wants to say why the run ends abruptly. The exit code of
// that worker is the run's.
bool claim_error_report();
// Ends this process without running anything more in it.
[[noreturn]] void leave_abruptly(int exit_code);

// getpid() would give a rank's, in a signal handler that has interrupted one.
pid_t host_process_id();

// Tells a worker to write out its lines and leave.
int leave_signal();
constexpr int exit_code_of_signal(int signal) { return 128 + signal; }

}  // namespace mupi

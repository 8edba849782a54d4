// Each rank has its own signal handlers. The worker's handlers stay installed, and get the signals
// that come from outside to end the run, and those that the running rank does not handle.
#pragma once

#include <csignal>

namespace mupi::shim {

// Before the run, and after the worker has installed its handlers.
void start_dispatching_signals();
// From now on the worker catches the signal, and looks for a rank's handler.
void start_dispatching(int signal, int flags);
// In a forked child, which has no use for the worker's.
void install_rank_signal_actions();

// These two are for a rank in its own code.
bool has_handler(int signal);
void act_on_signal(siginfo_t signal);

// The program can neither block nor handle these.
inline int first_reserved_signal() { return SIGRTMAX - 2; }
inline bool is_reserved_signal(int signal) {
  return signal >= first_reserved_signal() && signal < SIGRTMAX;
}

}  // namespace mupi::shim

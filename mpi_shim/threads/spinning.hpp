// A thread that spins on a flag makes no call, and would keep the thread that sets it from running.
// The worker's timer finds the first such loop, and from then on a faster one looks for them.
#pragma once

#include <csignal>

namespace mupi::shim {

// From a call in which a rank starts the worker's first thread.
void start_sampling_threads();
// From the handler of preemption_signal. True if that was the faster timer's.
bool sample_running_thread(const siginfo_t& signal, void* context);
// After the run.
void stop_sampling_threads();

}  // namespace mupi::shim

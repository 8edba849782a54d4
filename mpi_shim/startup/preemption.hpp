// A rank that computes for a long time without a call is made to give way. It may be spinning until
// another rank of its worker does something outside MPI, or aborts the job. The same timer holds
// it to the run's limits.
#pragma once

#include <csignal>

namespace mupi::shim {

// Before the run.
void start_preempting();

// Debuggers pass it on in silence, and programs have next to no use for it.
inline constexpr int preemption_signal = SIGURG;

}  // namespace mupi::shim

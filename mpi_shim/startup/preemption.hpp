// A rank that computes for a long time without a call is made to give way. It may be spinning until
// another rank of its worker does something outside MPI, or aborts the job. The same timer holds
// it to the run's limits.
#pragma once

#include <csignal>

namespace mupi::shim {

// Before the run.
void start_preempting();

// If its clock stands still, a spinning rank keeps the safe time from ever reaching a fault. The
// watchdog ends such a run, once it sees that no rank is switched to any more.
bool is_left_to_watchdog();

// Debuggers pass it on in silence, and programs have next to no use for it.
inline constexpr int preemption_signal = SIGURG;

}  // namespace mupi::shim

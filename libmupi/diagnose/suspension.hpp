// Stops the running rank for good where it is, so that the post-mortem finds it there.
#pragma once

#include <csignal>

#include "libmupi/symbols/loaded_code.hpp"

namespace mupi {

class Simulation;

[[noreturn]] void suspend_running_rank(Simulation& simulation);

// The signal of the timers that catch a rank in its own code. Its handler runs on the rank's stack.
int suspending_signal();
// From that handler: whose code the signal interrupted. CodeOwner::nobody if no rank was running,
// or the rank was inside a call to the simulator.
CodeOwner interrupted_code(Simulation& simulation);
// From that handler: whether malloc or its kin were running, which leaves the heap unfit for use.
bool interrupted_the_allocator();
// From a signal handler that will not return: restores the signal mask, as returning would.
void abandon_signal_handler(void* context);

}  // namespace mupi

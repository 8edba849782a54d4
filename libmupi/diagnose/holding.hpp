// Stops the running rank for good where it is, so that the inquest finds it there.
#pragma once

#include <csignal>

#include "libmupi/observe/loaded_code.hpp"

namespace mupi {

[[noreturn]] void hold_running_rank();

// The signal of the timers that catch a rank in its own code. Its handler runs on the rank's stack.
int holding_signal();
// From that handler: whose code a rank was running outside any call to the simulator. It is
// nobody's if the signal did not catch one so.
CodeOwner interrupted_code();
// From that handler: whether malloc or its kin were running, which leaves the heap unfit for use.
bool interrupted_the_allocator();
// From a signal handler that will not return: lets in the signals that it keeps out.
void abandon_signal_handler(void* context);

}  // namespace mupi

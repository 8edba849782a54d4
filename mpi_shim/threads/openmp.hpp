// Gives virtual time to OpenMP. The program keeps its own libgomp, whose threads are a rank's like
// any others. But that library decides with atomic instructions and waits with system calls of its
// own. So each call into it, and the end of each region and task, first waits for the thread's
// turn; and its futex calls are diverted to the rank's scheduler.
#pragma once

#include "libmupi/process/loaded_objects.hpp"

namespace mupi::shim {

// For objects that have been relocated, before they run.
void watch_openmp_calls(const LoadedObjects::List& objects);
// Inside a call, for the code that starts a thread.
void catch_futexes_of(const void* caller);

}  // namespace mupi::shim

// Locks keep libc's own state, which is only ever tried. A thread that fails waits in its rank's
// scheduler, so a lock may be taken before the rank has threads and released after.
#pragma once

#include <pthread.h>

#include "absl/functional/function_ref.h"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {

struct LockWait {
  const char* call;
  const void* lock;
  Time deadline = Time::never();
  bool is_between_processes = false;  // Then its release may wake nobody, and it is polled.
  bool may_be_cancelled = false;
};

// For a thread in its own code. `attempt` gives EBUSY or the result.
int acquire(threads::Scheduler& scheduler, const LockWait& wait, absl::FunctionRef<int()> attempt);

// Inside a call.
int release_mutex(threads::Scheduler& scheduler, pthread_mutex_t* mutex);
// In the thread's own code.
int acquire_mutex(threads::Scheduler& scheduler, pthread_mutex_t* mutex, Time deadline);

}  // namespace mupi::shim

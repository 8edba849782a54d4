// A rank's process id and host name are those of the simulated job.
#pragma once

#include <sys/types.h>

namespace mupi::shim {

// Whether the caller is a rank, and that is its id.
bool is_own_process_id(pid_t process);
// Or that of one of its threads.
bool is_own_thread_id(pid_t thread);

}  // namespace mupi::shim

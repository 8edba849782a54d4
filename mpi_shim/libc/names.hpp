// A rank's process id and host name are those of the simulated job.
#pragma once

#include <sys/types.h>

namespace mupi::shim {

// Whether the caller is a rank or one of its threads, and that is the rank's id.
bool is_own_process_id(pid_t process);

}  // namespace mupi::shim

// What a rank has asked to be run when it exits: through atexit(), or as a C++ destructor.
#pragma once

namespace mupi::shim {

// Before the run.
void catch_exits_within_libc();

// Runs and forgets the caller's handlers: those of thread-local objects, then the newest first.
void run_exit_handlers(int status);
// Only the first kind.
void run_thread_exit_handlers();

}  // namespace mupi::shim

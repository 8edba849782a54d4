// A rank or thread that offers its core is taken to wait: for a rank that it shares memory with, or
// else for another thread.
#include <sched.h>
#include <threads.h>

#include "libmupi/rma/shared_waits.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/threads/host_waits.hpp"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {

#pragma GCC visibility push(default)
extern "C" {

int sched_yield() noexcept {
  if (in_program() && rma::shares_memory(simulation()) && is_on_rank_stack()) {
    const CallScope scope("sched_yield");
    simulation().service<rma::SharedWaits>().poll();
  } else if (holds_up_threads() && !is_shared_library(__builtin_return_address(0))) {
    threads::Scheduler& scheduler = *own_scheduler();
    const QuietCall call("sched_yield", QuietCall::Burst::charged);
    scheduler.spin();
  } else {
    return next<::sched_yield>("sched_yield")();
  }
  return 0;
}

void thrd_yield() { sched_yield(); }

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

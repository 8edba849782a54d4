// A rank that shares memory with others and offers its core is taken to wait for one of them.
#include <sched.h>
#include <threads.h>

#include <cstdint>

#include "engine/host_clock.hpp"
#include "libmupi/rma/shared_waits.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/threads.hpp"

namespace mupi::shim {
namespace {

std::int64_t turn_start = 0;

int yield_in_kernel() { return next<::sched_yield>("sched_yield")(); }

// It may as well wait for one of its threads, which takes real time.
int yield_to_threads() {
  if (engine::host_nanoseconds() - turn_start > least_turn_of_threads) {
    const CallScope scope("sched_yield");
    simulation().service<rma::SharedWaits>().give_way();
    turn_start = engine::host_nanoseconds();
  }
  return yield_in_kernel();
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int sched_yield() noexcept {
  if (!in_program() || !rma::shares_memory(simulation()) || !is_on_rank_stack()) {
    return yield_in_kernel();
  }
  if (has_threads()) {
    return yield_to_threads();
  }
  const CallScope scope("sched_yield");
  simulation().service<rma::SharedWaits>().poll();
  return 0;
}

void thrd_yield() { sched_yield(); }

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

#include "mpi_shim/threads/futex.hpp"

#include <linux/futex.h>

#include <bit>
#include <cerrno>

#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/threads/timed_waits.hpp"

namespace mupi::shim {
namespace {

int operation_of(const CallWords& words) { return static_cast<int>(words[1] & FUTEX_CMD_MASK); }

}  // namespace

Time futex_deadline(const CallWords& words) {
  const auto* limit = std::bit_cast<const timespec*>(words[3]);
  if (operation_of(words) == FUTEX_WAIT && limit != nullptr) {
    return deadline_after(seconds_between({}, *limit));
  }
  const bool is_date = (words[1] & FUTEX_CLOCK_REALTIME) != 0;
  return operation_of(words) == FUTEX_WAIT_BITSET
             ? virtual_deadline(is_date ? CLOCK_REALTIME : CLOCK_MONOTONIC, limit)
             : Time::never();
}

// A waiter must expect to be woken for nothing, so bit sets and requeues simply wake all.
long simulate_futex(threads::Scheduler& scheduler, const CallWords& words, Time deadline) {
  const auto* address = std::bit_cast<const int*>(words[0]);
  const auto value = static_cast<int>(words[2]);
  switch (operation_of(words)) {
    case FUTEX_WAIT:
    case FUTEX_WAIT_BITSET:
      if (*address != value) {
        return -EAGAIN;
      }
      return scheduler.wait(address, deadline) ? 0 : -ETIMEDOUT;
    case FUTEX_WAKE:
      return scheduler.wake(address, value);
    case FUTEX_WAKE_BITSET:
    case FUTEX_REQUEUE:
    case FUTEX_CMP_REQUEUE:
      return scheduler.wake(address);
    default:
      return -ENOSYS;
  }
}

}  // namespace mupi::shim

// The futex call, on which the C++ library and libgomp build their waits.
#pragma once

#include <array>

#include "libmupi/threads/scheduler.hpp"

namespace mupi::shim {

using CallWords = std::array<long, 6>;

// For a thread in its own code. It may read the clock.
Time futex_deadline(const CallWords& words);
// Inside a call. Returns what the kernel would: a count, or a negative error.
long simulate_futex(threads::Scheduler& scheduler, const CallWords& words, Time deadline);

}  // namespace mupi::shim

// Deadlines of waits, which a program gives on its virtual clocks.
#pragma once

#include <ctime>

#include "absl/functional/function_ref.h"
#include "engine/time.hpp"

namespace mupi::shim {

// For a rank in its own code. Time::never() if there is none.
Time virtual_deadline(clockid_t clock, const timespec* deadline);
// The same for a span from now.
Time deadline_after(double seconds);

// For a wait that only another process can end. `wait` gets the deadline in real time, and says
// whether that ran out. So much virtual time then passes too.
void wait_until(const char* call, clockid_t clock, const timespec* deadline,
                absl::FunctionRef<bool(const timespec*)> wait);

// The same for the functions that return their error, and end with a clock and a deadline.
int wait_in_kernel(const char* call, clockid_t clock, const timespec* deadline,
                   absl::FunctionRef<int(const timespec*)> wait);

}  // namespace mupi::shim

// A rank reckons a deadline by its virtual clock, and the kernel waits by the real one. The wait
// gets what is left until the deadline, and if it runs out, that much virtual time has passed.
#pragma once

#include <ctime>

#include "absl/functional/function_ref.h"

namespace mupi::shim {

// `wait` takes the real deadline, and says whether it timed out.
void wait_until(const char* call, clockid_t clock, const timespec* deadline,
                absl::FunctionRef<bool(const timespec*)> wait);

}  // namespace mupi::shim

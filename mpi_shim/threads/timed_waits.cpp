#include "mpi_shim/threads/timed_waits.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>

#include "engine/host_clock.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/startup/spin_sampler.hpp"

namespace mupi::shim {

Time deadline_after(double seconds) {
  const Time now = simulation().now();
  return seconds < (Time::limit() - now).in_seconds()
             ? now + Duration::seconds(std::max(seconds, 0.0))
             : Time::never();
}

// A clock shows whole nanoseconds, so one more makes sure that it shows the deadline afterwards.
Time virtual_deadline(clockid_t clock, const timespec* deadline) {
  const std::optional<timespec> now =
      deadline != nullptr ? read_clock("a timed wait", clock) : std::nullopt;
  if (!now) {
    return Time::never();
  }
  const Time end = deadline_after(seconds_between(*now, *deadline));
  return end == Time::never() || end == simulation().now() ? end : end + Duration::nanoseconds(1);
}

void wait_until(const char* call, clockid_t clock, const timespec* deadline,
                absl::FunctionRef<bool(const timespec*)> wait) {
  const std::optional<timespec> now =
      in_program() && deadline != nullptr ? read_clock(call, clock) : std::nullopt;
  if (!now) {
    wait(deadline);
    return;
  }
  const double left = std::clamp(seconds_between(*now, *deadline), 0.0, 1e9);
  const std::int64_t real = engine::host_nanoseconds(clock) + std::llround(left * 1e9);
  const timespec real_deadline{.tv_sec = real / 1'000'000'000, .tv_nsec = real % 1'000'000'000};
  if (const UnsampledWait unsampled; !wait(&real_deadline)) {
    return;
  }
  const CallScope scope(call);
  charge_or_end_run(left);
}

int wait_in_kernel(const char* call, clockid_t clock, const timespec* deadline,
                   absl::FunctionRef<int(const timespec*)> wait) {
  int error = 0;
  wait_until(call, clock, deadline, [&](const timespec* real) {
    error = wait(real);
    return error == ETIMEDOUT;
  });
  return error;
}

}  // namespace mupi::shim

// Every way to sleep passes virtual time, and no real time.
#undef _FORTIFY_SOURCE

#include <poll.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <threads.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <ctime>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/threads.hpp"
#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/startup/spin_sampler.hpp"

namespace mupi::shim {
namespace {

// libc reports the others.
bool is_valid_span(const timespec* span) {
  return span != nullptr && span->tv_sec >= 0 && span->tv_nsec >= 0 &&
         span->tv_nsec < 1'000'000'000;
}

bool watches_any(int count, const fd_set* readers, const fd_set* writers, const fd_set* failures) {
  return count != 0 && (readers != nullptr || writers != nullptr || failures != nullptr);
}

// As nanosleep(), for a rank.
int sleep_or_fail(const char* call, double seconds, timespec* left = nullptr) {
  const double rest = sleep_for(call, seconds);
  if (rest <= 0) {
    return 0;
  }
  if (left != nullptr) {
    const auto nanoseconds = std::llround(rest * 1e9);
    *left = {.tv_sec = nanoseconds / 1'000'000'000, .tv_nsec = nanoseconds % 1'000'000'000};
  }
  errno = EINTR;
  return -1;
}

// A rank's thread sleeps on after it has been frozen.
int sleep_in_kernel(clockid_t clock, int flags, const timespec* wanted, timespec* left) {
  const auto sleep_once = next<clock_nanosleep>("clock_nanosleep");
  timespec rest{};
  was_frozen();
  int error = sleep_once(clock, flags, wanted, &rest);
  while (error == EINTR && was_frozen()) {
    error = sleep_once(clock, flags, (flags & TIMER_ABSTIME) != 0 ? wanted : &rest, &rest);
  }
  if (error == EINTR && left != nullptr && (flags & TIMER_ABSTIME) == 0) {
    *left = rest;
  }
  return error;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int clock_nanosleep(clockid_t clock, int flags, const timespec* wanted, timespec* left) {
  if (!in_program() || !is_valid_span(wanted)) {
    return sleep_in_kernel(clock, flags, wanted, left);
  }
  const std::optional<timespec> start =
      (flags & TIMER_ABSTIME) != 0 ? read_clock("clock_nanosleep", clock) : timespec{};
  if (!start) {
    return EINVAL;
  }
  const double seconds = std::max(seconds_between(*start, *wanted), 0.0);
  return sleep_or_fail("clock_nanosleep", seconds, (flags & TIMER_ABSTIME) == 0 ? left : nullptr) ==
                 0
             ? 0
             : EINTR;
}

int nanosleep(const timespec* wanted, timespec* left) {
  if (in_program() && is_valid_span(wanted)) {
    return sleep_or_fail("nanosleep", seconds_between({}, *wanted), left);
  }
  if (const int error = sleep_in_kernel(CLOCK_REALTIME, 0, wanted, left); error != 0) {
    errno = error;
    return -1;
  }
  return 0;
}

int usleep(useconds_t microseconds) {
  if (!in_program()) {
    const timespec span{microseconds / 1'000'000, long{microseconds % 1'000'000} * 1000};
    return nanosleep(&span, nullptr);
  }
  return sleep_or_fail("usleep", microseconds / 1e6);
}

unsigned sleep(unsigned seconds) {
  timespec span{seconds, 0};
  const int result =
      in_program() ? sleep_or_fail("sleep", seconds, &span) : nanosleep(&span, &span);
  return result == 0 ? 0 : static_cast<unsigned>(span.tv_sec);
}

int select(int count, fd_set* readers, fd_set* writers, fd_set* failures, timeval* limit) {
  if (!in_program() || watches_any(count, readers, writers, failures) || limit == nullptr ||
      limit->tv_sec < 0 || limit->tv_usec < 0) {
    const UnsampledWait unsampled;
    return next<select>("select")(count, readers, writers, failures, limit);
  }
  timespec left{};
  const int result =
      sleep_or_fail("select", seconds_between({}, {limit->tv_sec, limit->tv_usec * 1000}), &left);
  *limit = {left.tv_sec, left.tv_nsec / 1000};
  return result;
}

int poll(pollfd* watched, nfds_t count, int milliseconds) {
  if (!in_program() || count != 0 || milliseconds < 0) {
    const UnsampledWait unsampled;
    return next<poll>("poll")(watched, count, milliseconds);
  }
  return sleep_or_fail("poll", milliseconds / 1e3);
}

int pselect(int count, fd_set* readers, fd_set* writers, fd_set* failures, const timespec* limit,
            const sigset_t* mask) {
  if (!in_program() || watches_any(count, readers, writers, failures) || !is_valid_span(limit)) {
    UnsampledWait unsampled;
    return next<pselect>("pselect")(count, readers, writers, failures, limit,
                                    unsampled.mask_for(mask));
  }
  return sleep_or_fail("pselect", seconds_between({}, *limit));
}

int ppoll(pollfd* watched, nfds_t count, const timespec* limit, const sigset_t* mask) {
  if (!in_program() || count != 0 || !is_valid_span(limit)) {
    UnsampledWait unsampled;
    return next<ppoll>("ppoll")(watched, count, limit, unsampled.mask_for(mask));
  }
  return sleep_or_fail("ppoll", seconds_between({}, *limit));
}

int epoll_wait(int descriptor, epoll_event* events, int count, int milliseconds) {
  const UnsampledWait unsampled;
  return next<epoll_wait>("epoll_wait")(descriptor, events, count, milliseconds);
}

int thrd_sleep(const timespec* wanted, timespec* left) {
  const int error = clock_nanosleep(CLOCK_REALTIME, 0, wanted, left);
  if (error == 0) {
    return 0;
  }
  return error == EINTR ? -1 : -2;
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

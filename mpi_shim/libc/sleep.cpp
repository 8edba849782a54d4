// Every way to sleep passes virtual time, and no real time.
#undef _FORTIFY_SOURCE

#include <poll.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <threads.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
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
  sleep_for("clock_nanosleep", std::max(seconds_between(*start, *wanted), 0.0));
  return 0;
}

int nanosleep(const timespec* wanted, timespec* left) {
  if (in_program() && is_valid_span(wanted)) {
    sleep_for("nanosleep", seconds_between({}, *wanted));
  } else if (const int error = sleep_in_kernel(CLOCK_REALTIME, 0, wanted, left); error != 0) {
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
  sleep_for("usleep", microseconds / 1e6);
  return 0;
}

unsigned sleep(unsigned seconds) {
  if (!in_program()) {
    timespec span{seconds, 0};
    return nanosleep(&span, &span) == 0 ? 0 : static_cast<unsigned>(span.tv_sec);
  }
  sleep_for("sleep", seconds);
  return 0;
}

int select(int count, fd_set* readers, fd_set* writers, fd_set* failures, timeval* limit) {
  if (!in_program() || watches_any(count, readers, writers, failures) || limit == nullptr ||
      limit->tv_sec < 0 || limit->tv_usec < 0) {
    const UnsampledWait unsampled;
    return next<select>("select")(count, readers, writers, failures, limit);
  }
  sleep_for("select", seconds_between({}, {limit->tv_sec, limit->tv_usec * 1000}));
  *limit = {};
  return 0;
}

int poll(pollfd* watched, nfds_t count, int milliseconds) {
  if (!in_program() || count != 0 || milliseconds < 0) {
    const UnsampledWait unsampled;
    return next<poll>("poll")(watched, count, milliseconds);
  }
  sleep_for("poll", milliseconds / 1e3);
  return 0;
}

int pselect(int count, fd_set* readers, fd_set* writers, fd_set* failures, const timespec* limit,
            const sigset_t* mask) {
  if (!in_program() || watches_any(count, readers, writers, failures) || !is_valid_span(limit)) {
    UnsampledWait unsampled;
    return next<pselect>("pselect")(count, readers, writers, failures, limit,
                                    unsampled.mask_for(mask));
  }
  sleep_for("pselect", seconds_between({}, *limit));
  return 0;
}

int ppoll(pollfd* watched, nfds_t count, const timespec* limit, const sigset_t* mask) {
  if (!in_program() || count != 0 || !is_valid_span(limit)) {
    UnsampledWait unsampled;
    return next<ppoll>("ppoll")(watched, count, limit, unsampled.mask_for(mask));
  }
  sleep_for("ppoll", seconds_between({}, *limit));
  return 0;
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

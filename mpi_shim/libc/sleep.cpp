// Every way to sleep passes virtual time, and no real time.
#undef _FORTIFY_SOURCE

#include <poll.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <threads.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <ctime>
#include <limits>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/startup/spin_sampler.hpp"
#include "mpi_shim/threads/host_waits.hpp"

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

constexpr double for_ever = std::numeric_limits<double>::infinity();
constexpr timespec no_wait{};

auto real_pselect() { return next<::pselect>("pselect"); }
auto real_ppoll() { return next<::ppoll>("ppoll"); }

// For a wait on descriptors. `wait` takes a timeout, and `is_ready` must change nothing.
int wait_on_descriptors(const char* call, double seconds, absl::FunctionRef<bool()> is_ready,
                        absl::FunctionRef<int(const timespec*, UnsampledWait&)> wait) {
  await_host(call, is_ready, seconds);
  const double whole = std::floor(seconds);
  const timespec limit = seconds == for_ever ? no_wait
                                             : timespec{static_cast<time_t>(whole),
                                                        static_cast<long>((seconds - whole) * 1e9)};
  UnsampledWait unsampled;
  return wait(seconds == for_ever ? nullptr : &limit, unsampled);
}

double seconds_in(const timespec* limit) {
  return limit != nullptr ? seconds_between({}, *limit) : for_ever;
}

int select_descriptors(int count, const std::array<fd_set*, 3>& sets, double seconds,
                       const sigset_t* mask) {
  const auto real = real_pselect();
  const auto is_ready = [&] {
    std::array<fd_set, 3> copies{};
    for (std::size_t index = 0; index < sets.size(); ++index) {
      if (sets[index] != nullptr) {
        std::memcpy(&copies[index], sets[index], (std::clamp(count, 0, FD_SETSIZE) + 7) / 8);
      }
    }
    return real(std::min(count, FD_SETSIZE), copies.data(), &copies[1], &copies[2], &no_wait,
                nullptr) != 0;
  };
  return wait_on_descriptors(
      "select", seconds, is_ready, [&](const timespec* limit, UnsampledWait& unsampled) {
        return real(count, sets[0], sets[1], sets[2], limit, unsampled.mask_for(mask));
      });
}

int poll_descriptors(pollfd* watched, nfds_t count, double seconds, const sigset_t* mask) {
  const auto real = real_ppoll();
  return wait_on_descriptors(
      "poll", seconds, [&] { return real(watched, count, &no_wait, nullptr) != 0; },
      [&](const timespec* limit, UnsampledWait& unsampled) {
        return real(watched, count, limit, unsampled.mask_for(mask));
      });
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int clock_nanosleep(clockid_t clock, int flags, const timespec* wanted, timespec* left) {
  if (!in_program() || !is_valid_span(wanted)) {
    return next<::clock_nanosleep>("clock_nanosleep")(clock, flags, wanted, left);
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
  return next<::nanosleep>("nanosleep")(wanted, left);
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
  if (holds_up_threads() && (limit == nullptr || watches_any(count, readers, writers, failures))) {
    const double seconds =
        limit != nullptr ? seconds_between({}, {limit->tv_sec, limit->tv_usec * 1000}) : for_ever;
    return select_descriptors(count, {readers, writers, failures}, seconds, nullptr);
  }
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
  if (holds_up_threads() && (count != 0 || milliseconds < 0)) {
    return poll_descriptors(watched, count, milliseconds < 0 ? for_ever : milliseconds / 1e3,
                            nullptr);
  }
  if (!in_program() || count != 0 || milliseconds < 0) {
    const UnsampledWait unsampled;
    return next<poll>("poll")(watched, count, milliseconds);
  }
  return sleep_or_fail("poll", milliseconds / 1e3);
}

int pselect(int count, fd_set* readers, fd_set* writers, fd_set* failures, const timespec* limit,
            const sigset_t* mask) {
  if (holds_up_threads() && (limit == nullptr || watches_any(count, readers, writers, failures))) {
    return select_descriptors(count, {readers, writers, failures}, seconds_in(limit), mask);
  }
  if (!in_program() || watches_any(count, readers, writers, failures) || !is_valid_span(limit)) {
    UnsampledWait unsampled;
    return real_pselect()(count, readers, writers, failures, limit, unsampled.mask_for(mask));
  }
  return sleep_or_fail("pselect", seconds_between({}, *limit));
}

int ppoll(pollfd* watched, nfds_t count, const timespec* limit, const sigset_t* mask) {
  if (holds_up_threads() && (count != 0 || limit == nullptr)) {
    return poll_descriptors(watched, count, seconds_in(limit), mask);
  }
  if (!in_program() || count != 0 || !is_valid_span(limit)) {
    UnsampledWait unsampled;
    return real_ppoll()(watched, count, limit, unsampled.mask_for(mask));
  }
  return sleep_or_fail("ppoll", seconds_between({}, *limit));
}

int epoll_wait(int descriptor, epoll_event* events, int count, int milliseconds) {
  if (holds_up_threads()) {
    pollfd watched{.fd = descriptor, .events = POLLIN, .revents = 0};
    milliseconds = poll(&watched, 1, milliseconds) == 0 ? 0 : milliseconds;
  }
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

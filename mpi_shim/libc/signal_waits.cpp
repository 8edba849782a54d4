// A rank waits for a signal in virtual time, and the other ranks run meanwhile.
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <limits>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/pending_signals.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/timers.hpp"
#include "mpi_shim/libc/virtual_time.hpp"

namespace mupi::shim {
namespace {

constexpr double no_limit = std::numeric_limits<double>::infinity();
constexpr long nap_nanoseconds = 10'000'000;

// Without a timer, only a signal from outside can end the wait. So real time must pass too.
void pass_time(const char* call, double& seconds_left) {
  const std::optional<Duration> timer = time_to_next_timer();
  if (timer || seconds_left != no_limit) {
    const double step = std::min(seconds_left, timer ? timer->in_seconds() : no_limit);
    seconds_left -= step - sleep_for(call, step);
    return;
  }
  sleep_for(call, nap_nanoseconds / 1e9);
  const CallScope scope(call);
  const timespec share{.tv_sec = 0,
                       .tv_nsec = nap_nanoseconds / simulation().engine().local_count()};
  nanosleep(&share, nullptr);
  simulation().await_safe_time();
}

int await_handler(const char* call, std::uint64_t handled) {
  for (double left = no_limit; handled_signals() == handled;) {
    pass_time(call, left);
  }
  errno = EINTR;
  return -1;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int pause() {
  return in_program() ? await_handler("pause", handled_signals()) : next<::pause>("pause")();
}

int sigsuspend(const sigset_t* mask) {
  if (!in_program()) {
    return next<::sigsuspend>("sigsuspend")(mask);
  }
  const std::uint64_t handled = handled_signals();
  sigset_t former;
  sigprocmask(SIG_SETMASK, mask, &former);
  await_handler("sigsuspend", handled);
  sigprocmask(SIG_SETMASK, &former, nullptr);
  errno = EINTR;
  return -1;
}

int sigtimedwait(const sigset_t* wanted, siginfo_t* info, const timespec* limit) {
  const auto ask_kernel = next<::sigtimedwait>("sigtimedwait");
  if (!in_program()) {
    return ask_kernel(wanted, info, limit);
  }
  const std::uint64_t handled = handled_signals();
  for (double left = limit != nullptr ? seconds_between({}, *limit) : no_limit;;
       pass_time("sigwait", left)) {
    std::optional<siginfo_t> signal = take_pending_signal(*wanted);
    const timespec at_once{};
    if (siginfo_t real; !signal && ask_kernel(wanted, &real, &at_once) > 0) {
      if (!is_for_all_ranks(real)) {
        signal = real;
      } else {
        signal_all_ranks(real.si_signo);
        signal = take_pending_signal(*wanted);
      }
    }
    if (signal && info != nullptr) {
      *info = *signal;
    }
    if (signal) {
      return signal->si_signo;
    }
    if (left <= 0 || handled_signals() != handled) {
      errno = left <= 0 ? EAGAIN : EINTR;
      return -1;
    }
  }
}

int sigwaitinfo(const sigset_t* wanted, siginfo_t* info) {
  return sigtimedwait(wanted, info, nullptr);
}

int sigwait(const sigset_t* wanted, int* signal) {
  int taken = 0;
  while ((taken = sigwaitinfo(wanted, nullptr)) < 0 && errno == EINTR) {
  }
  *signal = taken;
  return taken < 0 ? errno : 0;
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

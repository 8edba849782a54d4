// A program that reads a clock, sleeps, exits or names itself through syscall() gets what libc's
// function would give it.
#undef _FORTIFY_SOURCE

#include <linux/futex.h>
#include <poll.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/syscall.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/times.h>
#include <sys/timex.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdarg>
#include <ctime>
#include <optional>
#include <type_traits>
#include <utility>

#include "mpi_shim/libc/names.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/threads/futex.hpp"
#include "mpi_shim/threads/program_thread.hpp"
#include "mpi_shim/threads/timed_waits.hpp"

// The linker's names for the start of the shim and the end of its code.
extern "C" [[gnu::visibility("hidden")]] const char __ehdr_start[];
extern "C" [[gnu::visibility("hidden")]] const char __etext[];

namespace mupi::shim {
namespace {

long call_kernel(long number, const CallWords& words) {
  return next<::syscall>("syscall")(number, words[0], words[1], words[2], words[3], words[4],
                                    words[5]);
}

template <class T>
T from_word(long word) {
  if constexpr (std::is_pointer_v<T>) {
    return reinterpret_cast<T>(word);  // NOLINT(performance-no-int-to-ptr): the caller cast it.
  } else {
    return static_cast<T>(word);
  }
}

template <class Result, class... Parameters>
long call_with(Result (*function)(Parameters...), const CallWords& words) {
  return [&]<std::size_t... Index>(std::index_sequence<Index...> /*indices*/) {
    return function(from_word<Parameters>(words[Index])...);
  }(std::index_sequence_for<Parameters...>());
}

long with_errno(long error) {
  if (error == 0) {
    return 0;
  }
  errno = static_cast<int>(error);
  return -1;
}

// In a rank without threads, only another process can end this.
long wait_on_futex(CallWords words) {
  long result = 0;
  wait_until("futex", (words[1] & FUTEX_CLOCK_REALTIME) != 0 ? CLOCK_REALTIME : CLOCK_MONOTONIC,
             from_word<const timespec*>(words[3]), [&](const timespec* real) {
               words[3] = reinterpret_cast<long>(real);
               result = call_kernel(SYS_futex, words);
               return result != 0 && errno == ETIMEDOUT;
             });
  return result;
}

std::optional<long> call_futex(const CallWords& words) {
  if (threads::Scheduler* scheduler = own_scheduler()) {
    const Time deadline = futex_deadline(words);
    const CallScope scope("futex");
    const long result = simulate_futex(*scheduler, words, deadline);
    return result < 0 ? with_errno(-result) : result;
  }
  return static_cast<int>(words[1] & FUTEX_CMD_MASK) == FUTEX_WAIT_BITSET
             ? std::optional(wait_on_futex(words))
             : std::nullopt;
}

// The kernel returns how much of the set it has filled.
long get_affinity(const CallWords& words) {
  constexpr long usual_bytes = sizeof(cpu_set_t);
  return call_with(::sched_getaffinity, words) == 0 ? std::min(words[1], usual_bytes) : -1;
}

std::optional<long> provided_if(bool condition, auto* function, const CallWords& words) {
  return condition ? std::optional(call_with(function, words)) : std::nullopt;
}

long call_on_own_process(long number, CallWords words, std::size_t place_of_id) {
  long& id = words.at(place_of_id);
  id = is_own_process_id(static_cast<pid_t>(id)) ? 0 : id;
  return call_kernel(number, words);
}

// Nothing for a call that goes to the kernel, which also reports null pointers.
std::optional<long> simulate_call(long number, const CallWords& words) {
  switch (number) {
    case SYS_clock_gettime:
      return provided_if(words[1] != 0, ::clock_gettime, words);
    case SYS_gettimeofday:
      return call_with(::gettimeofday, words);
    case SYS_times:
      return call_with(::times, words);
    case SYS_getrusage:
      return call_with(::getrusage, words);
    case SYS_sysinfo:
      return call_with(::sysinfo, words);
    case SYS_adjtimex:
      return provided_if(words[0] != 0, ::adjtimex, words);
    case SYS_clock_adjtime:
      return provided_if(words[1] != 0, ::clock_adjtime, words);
    case SYS_nanosleep:
      return call_with(::nanosleep, words);
    case SYS_clock_nanosleep:
      return with_errno(call_with(::clock_nanosleep, words));
    case SYS_ppoll:
      return provided_if(static_cast<int>(words[1]) == 0, ::ppoll, words);
    case SYS_pselect6:
      return provided_if(static_cast<int>(words[0]) == 0 && words[5] == 0, ::pselect, words);
    case SYS_exit:
    case SYS_exit_group:
      ::_exit(static_cast<int>(words[0]));
    case SYS_getpid:
      return ::getpid();
    case SYS_gettid:
      return ::gettid();
    case SYS_getppid:
      return ::getppid();
    case SYS_kill:
      return call_with(::kill, words);
    case SYS_tgkill:
      return call_with(::tgkill, words);
    case SYS_setitimer:
      return call_with(::setitimer, words);
    case SYS_sched_getaffinity:
      return get_affinity(words);
    case SYS_sched_setaffinity:
      return call_with(::sched_setaffinity, words);
    case SYS_prlimit64:
    case SYS_move_pages:
    case SYS_migrate_pages:
      return call_on_own_process(number, words, 0);
    case SYS_perf_event_open:
      return call_on_own_process(number, words, 1);
    case SYS_sched_yield:
      return ::sched_yield();
    case SYS_futex:
      return call_futex(words);
#ifdef __x86_64__
    case SYS_alarm:
      return call_with(::alarm, words);
    case SYS_time:
      return call_with(::time, words);
    case SYS_select:
      return call_with(::select, words);
    case SYS_poll:
      return call_with(::poll, words);
#endif
    default:
      return std::nullopt;
  }
}

}  // namespace

// The simulator reads the host's clocks with this, even from signal handlers that interrupt a rank.
extern "C" [[gnu::visibility("default"), gnu::noinline]] long syscall(long number, ...) noexcept {
  va_list rest;
  va_start(rest, number);
  CallWords words{};
  for (long& word : words) {
    word = va_arg(rest, long);
  }
  va_end(rest);
  const auto* caller = static_cast<const char*>(__builtin_return_address(0));
  if ((caller < &__ehdr_start[0] || caller >= &__etext[0]) && in_program()) {
    if (const std::optional<long> result = simulate_call(number, words)) {
      return *result;
    }
  }
  return call_kernel(number, words);
}

}  // namespace mupi::shim

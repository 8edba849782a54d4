// Every clock of libc shows a rank its virtual time.
#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/timeb.h>
#include <sys/times.h>
#include <sys/timex.h>
#include <unistd.h>

#include <ctime>

#include "libmupi/process/identity.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/startup/spin_sampler.hpp"

namespace mupi::shim {
namespace {

timespec read_known_clock(const char* call, clockid_t clock) {
  return read_clock(call, clock).value_or(timespec{});
}

timeval in_microseconds(const timespec& time) { return {time.tv_sec, time.tv_nsec / 1000}; }

clock_t in_ticks(const timespec& time, long ticks_per_second) {
  return (time.tv_sec * ticks_per_second) + (time.tv_nsec / (1'000'000'000 / ticks_per_second));
}

// glibc declares that these pointers are not null, but takes null ones, and programs pass them.
template <class T>
void store_if_wanted(T* place, const T& value) {
  T* volatile unknown = place;
  if (unknown != nullptr) {
    *place = value;
  }
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int clock_gettime(clockid_t clock, timespec* now) noexcept {
  // An allocator may hold its locks here, so no other thread may run. The C++ library holds none.
  std::optional<UnbrokenScope> unbroken;
  if (in_program() && simulation().threads() != nullptr &&
      is_allocator_code(__builtin_return_address(0))) {
    unbroken.emplace();
  }
  if (const auto time = in_program() ? read_clock("clock_gettime", clock) : std::nullopt) {
    *now = *time;
    return 0;
  }
  return next<clock_gettime>("clock_gettime")(clock, now);
}

int gettimeofday(timeval* now, void* zone) noexcept {
  if (!in_program()) {
    return next<gettimeofday>("gettimeofday")(now, zone);
  }
  store_if_wanted(now, in_microseconds(read_known_clock("gettimeofday", CLOCK_REALTIME)));
  store_if_wanted(static_cast<struct timezone*>(zone), {});
  return 0;
}

time_t time(time_t* now) noexcept {
  if (!in_program()) {
    return next<time>("time")(now);
  }
  const time_t seconds = read_known_clock("time", CLOCK_REALTIME).tv_sec;
  store_if_wanted(now, seconds);
  return seconds;
}

int timespec_get(timespec* now, int base) noexcept {
  return base == TIME_UTC && clock_gettime(CLOCK_REALTIME, now) == 0 ? base : 0;
}

clock_t clock() noexcept {
  return in_program()
             ? in_ticks(read_known_clock("clock", CLOCK_PROCESS_CPUTIME_ID), CLOCKS_PER_SEC)
             : next<clock>("clock")();
}

clock_t times(tms* used) noexcept {
  if (!in_program()) {
    return next<times>("times")(used);
  }
  const long rate = sysconf(_SC_CLK_TCK);
  store_if_wanted(used,
                  {in_ticks(read_known_clock("times", CLOCK_PROCESS_CPUTIME_ID), rate), 0, 0, 0});
  return in_ticks(read_known_clock("times", CLOCK_MONOTONIC), rate);
}

// Of the host's counts, a rank gets only its share of the worker's memory, and only if the run need
// not repeat.
int getrusage(__rusage_who_t who, rusage* usage) noexcept {
  const int result = next<getrusage>("getrusage")(who, usage);
  if (result == 0 && in_program()) {
    const long share = usage->ru_maxrss / simulation().engine().local_count();
    *usage = {};
    if (who != RUSAGE_CHILDREN) {
      usage->ru_utime = in_microseconds(read_known_clock("getrusage", CLOCK_PROCESS_CPUTIME_ID));
      usage->ru_maxrss = simulation().config().measures_compute() ? share : 0;
    }
  }
  return result;
}

// The kernel does not know a rank's process id.
int clock_getcpuclockid(pid_t process, clockid_t* clock) noexcept {
  const bool is_own = in_program() && process == process_id_of(simulation().rank());
  return next<clock_getcpuclockid>("clock_getcpuclockid")(is_own ? 0 : process, clock);
}

int ftime(timeb* now) {
  timespec time{};
  clock_gettime(CLOCK_REALTIME, &time);
  *now = {time.tv_sec, static_cast<unsigned short>(time.tv_nsec / 1'000'000), 0, 0};
  return 0;
}

int sysinfo(struct sysinfo* system) noexcept {
  const int result = next<::sysinfo>("sysinfo")(system);
  if (result == 0 && in_program()) {
    system->uptime = read_known_clock("sysinfo", CLOCK_BOOTTIME).tv_sec;
  }
  return result;
}

// A simulated clock is exact, and has never been adjusted.
int clock_adjtime(clockid_t clock, timex* state) noexcept {
  if (!in_program() || clock != CLOCK_REALTIME || state->modes != 0) {
    return next<clock_adjtime>("clock_adjtime")(clock, state);
  }
  *state = {};
  state->time = in_microseconds(read_known_clock("adjtimex", clock));
  state->precision = 1;
  state->tick = 1'000'000 / sysconf(_SC_CLK_TCK);
  return TIME_OK;
}

int adjtimex(timex* state) noexcept { return clock_adjtime(CLOCK_REALTIME, state); }
int ntp_adjtime(timex* state) noexcept { return adjtimex(state); }

// The header turns ntp_gettime() into this.
int ntp_gettimex(ntptimeval* now) noexcept {
  timex state{};
  const int result = adjtimex(&state);
  *now = {state.time, state.maxerror, state.esterror, state.tai, 0, 0, 0, 0};
  return result;
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

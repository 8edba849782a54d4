#include "mpi_shim/libc/virtual_time.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "engine/host_clock.hpp"
#include "libmupi/error.hpp"
#include "libmupi/p2p/waiting.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/process/identity.hpp"
#include "libmupi/process/workers.hpp"
#include "libmupi/rank_observer.hpp"
#include "mpi_shim/libc/pending_signals.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/timers.hpp"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {
namespace {

constexpr std::int64_t nanoseconds_per_second = 1'000'000'000;

// A run that must repeat starts at the same date each time: 1 January 2020.
constexpr std::int64_t fixed_start_date = 1'577'836'800 * nanoseconds_per_second;
// Read before the workers fork, so that they agree.
const std::int64_t host_start_date = engine::host_nanoseconds(CLOCK_REALTIME);

constexpr unsigned sleeps_between_yields = 4096;

bool reads_cpu_clock = false;
unsigned sleeps = 0;

// A rank that waits in MPI uses its CPU, as it does in Open MPI. Only sleep is free. Once it has
// threads, only their computing counts.
struct SleptTime final : RankPart {
  Duration total;
};

// The kernel names the CPU clock of a process or thread by the complement of its id, above three
// bits for the kind. One kind is for devices.
bool is_own_cpu_clock(clockid_t clock) {
  constexpr clockid_t device_kind = 3;
  const pid_t owner = ~(clock >> 3);
  return clock < 0 && (clock & 7) != device_kind &&
         (owner == 0 || owner == host_process_id() || owner == process_id_of(simulation().rank()));
}

std::optional<std::int64_t> nanoseconds_on(clockid_t clock, Duration elapsed) {
  const threads::Scheduler* scheduler = threads::find_scheduler(simulation());
  if (clock == CLOCK_THREAD_CPUTIME_ID && scheduler != nullptr) {
    return scheduler->running().cpu_time().in_picoseconds() / 1000;
  }
  switch (is_cpu_clock(clock) ? CLOCK_PROCESS_CPUTIME_ID : clock) {
    case CLOCK_REALTIME:
    case CLOCK_REALTIME_COARSE:
    case CLOCK_REALTIME_ALARM:
    case CLOCK_TAI:
      return (elapsed.in_picoseconds() / 1000) +
             (simulation().config().measures_compute() ? host_start_date : fixed_start_date);
    case CLOCK_MONOTONIC:
    case CLOCK_MONOTONIC_RAW:
    case CLOCK_MONOTONIC_COARSE:
    case CLOCK_BOOTTIME:
    case CLOCK_BOOTTIME_ALARM:
      return elapsed.in_picoseconds() / 1000;
    case CLOCK_PROCESS_CPUTIME_ID:
      return own_cpu_time().in_picoseconds() / 1000;
    default:
      return std::nullopt;
  }
}

}  // namespace

void charge_or_end_run(double seconds) {
  std::string refusal;
  try {
    simulation().service<ComputeClock>().charge(seconds);
    return;
  } catch (const MpiError& error) {
    refusal = error.what();
  }
  end_run(fmt::format("{}: {}: {}", running_rank_text(), simulation().locals().call, refusal));
}

void charge_computing(double seconds) {
  Simulation& world = simulation();
  const Time start = world.now();
  charge_or_end_run(seconds);
  const Duration length = world.now() - start;
  charge_or_end_run(world.machine().noise.compute_delay(world.rank(), start, length).in_seconds());
  tell_passage(Passage::charged, length);
  tell_passage(Passage::noise, world.now() - start - length);
  world.service<ComputeClock>().count_work(world.now() - start);
}

void prepare_sleep(const LoadedObjects::List& objects) {
  reads_cpu_clock = any_mentions(objects, {"clock", "clock_gettime", "times", "getrusage",
                                           "setitimer", "timer_create", "syscall", "dlopen"});
  // The mangled names are the opening and the destruction of a file stream, and filesystem::status.
  simulation().service<Waiting>().sleeps_await_safe_time =
      any_mentions(objects, {"open",
                             "open64",
                             "openat",
                             "__open_2",
                             "creat",
                             "fopen",
                             "fopen64",
                             "freopen",
                             "stat",
                             "stat64",
                             "__xstat",
                             "access",
                             "opendir",
                             "mkdir",
                             "system",
                             "popen",
                             "fork",
                             "dlopen",
                             "_ZNSt13basic_filebufIcSt11char_traitsIcEE4openEPKcSt13_Ios_Openmode",
                             "_ZNSt14basic_ifstreamIcSt11char_traitsIcEED1Ev",
                             "_ZNSt14basic_ofstreamIcSt11char_traitsIcEED1Ev",
                             "_ZNSt13basic_fstreamIcSt11char_traitsIcEED1Ev",
                             "_ZNSt10filesystem6statusERKNS_7__cxx114pathE"});
}

// A program may sleep so that others can act first, on a file perhaps, and then its rank must not
// run ahead. Otherwise it gives way only now and then, in case it sleeps for ever.
// It stops at the next timer, and gives the seconds that are then left.
static double sleep_until_timer(const char* call, double seconds) {
  const CallScope scope(call);
  const Time start = simulation().now();
  const std::optional<Duration> timer = time_to_next_timer();
  const double step = timer ? std::min(timer->in_seconds(), seconds) : seconds;
  charge_or_end_run(step);
  tell_passage(Passage::slept, simulation().now() - start);
  simulation().service<Waiting>().note_sleep(simulation().now() - start);
  if (threads::Scheduler* scheduler = threads::find_scheduler(simulation())) {
    scheduler->wait(&sleeps, std::exchange(simulation().locals().clock, start));
  } else if (reads_cpu_clock) {
    simulation().state().part<SleptTime>().total += simulation().now() - start;
  }
  if (simulation().service<Waiting>().sleeps_await_safe_time) {
    simulation().await_safe_time();
  } else if (++sleeps % sleeps_between_yields == 0) {
    simulation().give_way();
  }
  return seconds - step;
}

double sleep_for(const char* call, double seconds) {
  const std::uint64_t handled = handled_signals();
  do {
    act_on_cancel();
    seconds = sleep_until_timer(call, seconds);
    act_on_cancel();
  } while (seconds > 0 && handled_signals() == handled);
  return seconds;
}

bool is_cpu_clock(clockid_t clock) {
  return clock == CLOCK_PROCESS_CPUTIME_ID || clock == CLOCK_THREAD_CPUTIME_ID ||
         is_own_cpu_clock(clock);
}

Duration own_cpu_time() {
  if (const threads::Scheduler* scheduler = threads::find_scheduler(simulation())) {
    return scheduler->cpu_time();
  }
  const RankState* state = simulation().find_state(simulation().rank());
  const SleptTime* slept = state != nullptr ? state->find<SleptTime>() : nullptr;
  return simulation().now().since_start() - (slept != nullptr ? slept->total : Duration());
}

std::optional<timespec> read_clock(const char* call, clockid_t clock) {
  const CallScope scope(call);
  const auto nanoseconds =
      nanoseconds_on(clock, simulation().service<ComputeClock>().read().since_start());
  if (!nanoseconds) {
    return std::nullopt;
  }
  return timespec{.tv_sec = *nanoseconds / nanoseconds_per_second,
                  .tv_nsec = *nanoseconds % nanoseconds_per_second};
}

}  // namespace mupi::shim

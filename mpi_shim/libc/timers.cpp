#include "mpi_shim/libc/timers.hpp"

#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <map>

#include "mpi_shim/libc/cycle_counter.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/pending_signals.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/virtual_time.hpp"

namespace mupi::shim {
namespace {

struct Timer {
  clockid_t clock = CLOCK_MONOTONIC;
  sigevent notice{};
  std::optional<Duration> due;  // On its own clock.
  Duration interval;
  int overruns = 0;
  bool is_deleted = false;

  [[nodiscard]] Duration now() const {
    return is_cpu_clock(clock) ? own_cpu_time() : simulation().now().since_start();
  }
  [[nodiscard]] bool notifies() const { return due && notice.sigev_notify != SIGEV_NONE; }
};

// The three of setitimer() have their own numbers. Those of timer_create() follow, far from any
// that glibc gives to the rank's other threads.
struct Timers {
  std::map<int, Timer> by_id;
  int next_id = 1 << 30;
};

Timers* running_ranks_timers() {
  const Process* process = find_process(simulation().rank());
  return process != nullptr ? process->find<Timers>() : nullptr;
}

// Null if it is the kernel's.
Timer* find_timer(timer_t id) {
  auto* timers = find_own_part<Timers>();
  const auto number = reinterpret_cast<std::intptr_t>(id);
  if (timers == nullptr || number < Timers().next_id || number >= timers->next_id) {
    return nullptr;
  }
  const auto found = timers->by_id.find(static_cast<int>(number));
  return found != timers->by_id.end() && !found->second.is_deleted ? &found->second : nullptr;
}

Timer& interval_timer(int which) {
  Timer& timer = own_part<Timers>()->by_id[which];
  timer.clock = which == ITIMER_REAL ? CLOCK_MONOTONIC : CLOCK_PROCESS_CPUTIME_ID;
  timer.notice.sigev_notify = SIGEV_SIGNAL;
  timer.notice.sigev_signo = std::array{SIGALRM, SIGVTALRM, SIGPROF}.at(which);
  return timer;
}

bool is_own_interval_timer(int which) {
  return in_program() && which >= ITIMER_REAL && which <= ITIMER_PROF;
}

// A timer of years is as good as one at the limit of virtual time.
Duration duration_of(const timespec& span) {
  const Duration most = Time::limit().since_start();
  return static_cast<double>(span.tv_sec) >= most.in_seconds()
             ? most
             : Duration::nanoseconds((span.tv_sec * 1'000'000'000) + span.tv_nsec);
}

timespec span_of(Duration time) {
  const std::int64_t nanoseconds = (time.in_picoseconds() + 999) / 1000;
  return {.tv_sec = nanoseconds / 1'000'000'000, .tv_nsec = nanoseconds % 1'000'000'000};
}

bool is_valid(const timespec& span) {
  return span.tv_sec >= 0 && span.tv_nsec >= 0 && span.tv_nsec < 1'000'000'000;
}

// Moves it past the present, and gives the number of times that it has run out.
std::int64_t catch_up(Timer& timer) {
  if (!timer.due || *timer.due > timer.now()) {
    return 0;
  }
  if (timer.interval == Duration()) {
    timer.due.reset();
    return 1;
  }
  const std::int64_t times =
      ((timer.now() - *timer.due).in_picoseconds() / timer.interval.in_picoseconds()) + 1;
  *timer.due += timer.interval * times;
  return times;
}

// As timer_settime(), or with nothing wanted as timer_gettime().
int exchange_setting(const char* call, Timer& timer, const itimerspec* wanted, itimerspec* former,
                     int flags = 0) {
  if (wanted != nullptr && !(is_valid(wanted->it_value) && is_valid(wanted->it_interval))) {
    errno = EINVAL;
    return -1;
  }
  const std::optional<itimerspec> setting =
      wanted != nullptr ? std::optional(*wanted) : std::nullopt;
  // Reading the clock ends the burst, and fires what was due in it.
  const timespec shown = read_clock(call, timer.clock).value_or(timespec{});
  if (!timer.notifies()) {
    catch_up(timer);
  }
  if (former != nullptr) {
    *former = {.it_interval = span_of(timer.interval),
               .it_value = span_of(timer.due ? *timer.due - timer.now() : Duration())};
  }
  if (setting) {
    const Duration from_now =
        (flags & TIMER_ABSTIME) == 0
            ? duration_of(setting->it_value)
            : Duration::seconds(std::clamp(seconds_between(shown, setting->it_value), 0.0,
                                           Time::limit().in_seconds()));
    timer.due = duration_of(setting->it_value) != Duration() ? std::optional(timer.now() + from_now)
                                                             : std::nullopt;
    timer.interval = duration_of(setting->it_interval);
    watch_calls();
  }
  return 0;
}

timespec in_nanoseconds(const timeval& time) { return {time.tv_sec, time.tv_usec * 1000}; }

timeval in_next_microsecond(const timespec& time) {
  const long rounded_up = (time.tv_nsec + 999) / 1000;
  return {time.tv_sec + (rounded_up / 1'000'000), rounded_up % 1'000'000};
}

int exchange_interval_timer(int which, const itimerval* wanted, itimerval* former) {
  const itimerspec setting = wanted != nullptr ? itimerspec{in_nanoseconds(wanted->it_interval),
                                                            in_nanoseconds(wanted->it_value)}
                                               : itimerspec{};
  itimerspec before{};
  const int result = exchange_setting("setitimer", interval_timer(which),
                                      wanted != nullptr ? &setting : nullptr, &before);
  if (former != nullptr) {
    *former = {in_next_microsecond(before.it_interval), in_next_microsecond(before.it_value)};
  }
  return result;
}

}  // namespace

bool has_running_timers() {
  const Timers* timers = running_ranks_timers();
  return timers != nullptr && std::ranges::any_of(timers->by_id, [](const auto& each) {
           return each.second.notifies();
         });
}

// A timer's function may delete timers, so the next is looked for afresh.
void fire_due_timers() {
  Timers* timers = running_ranks_timers();
  for (int id = -1; timers != nullptr && timers->by_id.upper_bound(id) != timers->by_id.end();) {
    auto& [number, timer] = *timers->by_id.upper_bound(id);
    id = number;
    const std::int64_t times = timer.notifies() ? catch_up(timer) : 0;
    if (times == 0) {
      continue;
    }
    const int earlier_overruns =
        std::exchange(timer.overruns, static_cast<int>(std::min<std::int64_t>(times - 1, 1 << 30)));
    if (timer.notice.sigev_notify == SIGEV_THREAD) {
      timer.notice.sigev_notify_function(timer.notice.sigev_value);
      continue;
    }
    siginfo_t signal{};
    signal.si_signo = timer.notice.sigev_signo;
    signal.si_code = id <= ITIMER_PROF ? SI_KERNEL : SI_TIMER;
    signal.si_timerid = id;
    signal.si_overrun = timer.overruns;
    signal.si_value = timer.notice.sigev_value;
    if (!add_pending_signal(signal)) {
      timer.overruns += std::min(earlier_overruns, 1 << 29) + 1;
    }
  }
}

std::optional<Duration> time_to_next_timer() {
  std::optional<Duration> least;
  if (const Timers* timers = running_ranks_timers()) {
    for (const auto& [id, timer] : timers->by_id) {
      if (timer.notifies() && !is_cpu_clock(timer.clock)) {
        const Duration left = std::max(*timer.due - timer.now(), Duration());
        least = std::min(least.value_or(left), left);
      }
    }
  }
  return least;
}

#pragma GCC visibility push(default)
extern "C" {

int setitimer(int which, const itimerval* wanted, itimerval* former) noexcept {
  return is_own_interval_timer(which) ? exchange_interval_timer(which, wanted, former)
                                      : next<::setitimer>("setitimer")(which, wanted, former);
}

int getitimer(int which, itimerval* setting) noexcept {
  return is_own_interval_timer(which) ? exchange_interval_timer(which, nullptr, setting)
                                      : next<::getitimer>("getitimer")(which, setting);
}

unsigned alarm(unsigned seconds) noexcept {
  itimerval setting{.it_interval = {}, .it_value = {seconds, 0}};
  itimerval former{};
  setitimer(ITIMER_REAL, &setting, &former);
  const timeval left = former.it_value;
  return static_cast<unsigned>(left.tv_sec +
                               (left.tv_usec >= (left.tv_sec == 0 ? 1 : 500'000) ? 1 : 0));
}

useconds_t ualarm(useconds_t first, useconds_t interval) noexcept {
  itimerval setting{.it_interval = {0, interval}, .it_value = {0, first}};
  itimerval former{};
  return static_cast<useconds_t>(setitimer(ITIMER_REAL, &setting, &former) == 0
                                     ? (former.it_value.tv_sec * 1'000'000) +
                                           former.it_value.tv_usec
                                     : -1);
}

int timer_create(clockid_t clock, sigevent* notice, timer_t* made) noexcept {
  if (!in_program() || !read_clock("timer_create", clock)) {
    const HostCycleCounter untrapped;  // glibc may start a thread.
    return next<::timer_create>("timer_create")(clock, notice, made);
  }
  Timers& timers = *own_part<Timers>();
  const auto vacant =
      std::ranges::find_if(timers.by_id, [](const auto& each) { return each.second.is_deleted; });
  const int id = vacant != timers.by_id.end() ? vacant->first : timers.next_id++;
  Timer& timer = timers.by_id[id] = {};
  timer.clock = clock;
  timer.notice.sigev_notify = SIGEV_SIGNAL;
  timer.notice.sigev_signo = SIGALRM;
  timer.notice.sigev_value.sival_int = id;
  timer.notice = notice != nullptr ? *notice : timer.notice;
  *made = reinterpret_cast<timer_t>(std::intptr_t{id});
  return 0;
}

int timer_settime(timer_t id, int flags, const itimerspec* wanted, itimerspec* former) noexcept {
  Timer* timer = in_program() ? find_timer(id) : nullptr;
  return timer != nullptr ? exchange_setting("timer_settime", *timer, wanted, former, flags)
                          : next<::timer_settime>("timer_settime")(id, flags, wanted, former);
}

int timer_gettime(timer_t id, itimerspec* setting) noexcept {
  Timer* timer = in_program() ? find_timer(id) : nullptr;
  return timer != nullptr ? exchange_setting("timer_gettime", *timer, nullptr, setting)
                          : next<::timer_gettime>("timer_gettime")(id, setting);
}

int timer_getoverrun(timer_t id) noexcept {
  const Timer* timer = in_program() ? find_timer(id) : nullptr;
  return timer != nullptr ? timer->overruns : next<::timer_getoverrun>("timer_getoverrun")(id);
}

// The entry stays, since a handler may delete the timer in the midst of another call on it.
int timer_delete(timer_t id) noexcept {
  if (Timer* timer = in_program() ? find_timer(id) : nullptr) {
    *timer = {};
    timer->is_deleted = true;
    return 0;
  }
  return next<::timer_delete>("timer_delete")(id);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

#include "libmupi/compute/compute_clock.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "engine/host_clock.hpp"
#include "libmupi/error.hpp"
#include "libmupi/observe/rank_observer.hpp"

namespace mupi {
namespace {

// So many readings in a row see the same time, so that timers around free calls measure zero.
constexpr int free_reads = 256;

// After that each reading moves the clock, by steps that grow by 1/1024. A spin of one second takes
// 12,000 readings, and ends at most 0.1% late.
Duration spin_step(int reads) {
  const double picoseconds = 10'000 * std::exp((reads - free_reads) / 1024.0);
  return Duration::picoseconds(static_cast<std::int64_t>(std::min(picoseconds, 1e9)));
}

Duration thread_cpu_time() {
  return Duration::nanoseconds(engine::host_nanoseconds(CLOCK_THREAD_CPUTIME_ID));
}

struct ClockPair {
  std::uint64_t ticks;
  std::int64_t nanoseconds;
};

// Of a few tries, the one that was least disturbed.
ClockPair read_both_clocks() {
  ClockPair best{};
  std::uint64_t shortest = std::numeric_limits<std::uint64_t>::max();
  for (int attempt = 0; attempt < 5; ++attempt) {
    const std::uint64_t before = engine::host_ticks();
    const std::int64_t nanoseconds = engine::host_nanoseconds();
    const std::uint64_t took = engine::host_ticks() - before;
    if (took < shortest) {
      shortest = took;
      best = {.ticks = before + (took / 2), .nanoseconds = nanoseconds};
    }
  }
  return best;
}

double measure_picoseconds_per_tick() {
  const ClockPair start = read_both_clocks();
  ClockPair end = start;
  while (end.nanoseconds - start.nanoseconds < 100'000) {
    end = read_both_clocks();
  }
  return 1e3 * static_cast<double>(end.nanoseconds - start.nanoseconds) /
         static_cast<double>(end.ticks - start.ticks);
}

// The mean of short batches, because some counters move in steps as long as a reading.
std::uint64_t measure_reading_ticks() {
  constexpr std::uint64_t batch = 32;
  std::uint64_t least = std::numeric_limits<std::uint64_t>::max();
  for (int attempt = 0; attempt < 8; ++attempt) {
    const std::uint64_t start = engine::host_ticks();
    std::uint64_t end = start;
    for (std::uint64_t reading = 0; reading < batch; ++reading) {
      end = engine::host_ticks();
    }
    least = std::min(least, (end - start) / batch);
  }
  return least;
}

}  // namespace

ComputeClock::ComputeClock(Simulation& simulation)
    : simulation_(simulation),
      measuring_(simulation.config().measures_compute()),
      attentive_(measuring_ || simulation.config().observation.watches_calls()) {
  if (measuring_) {
    picoseconds_per_tick_ = measure_picoseconds_per_tick();
    slowdown_ = 1 / simulation.machine().cpu_speed;
    reading_ticks_ = measure_reading_ticks();
    long_ticks_ = static_cast<std::uint64_t>(20e6 / picoseconds_per_tick_);
    start_burst();
  }
}

void ComputeClock::enter_call(const char* call, const void* return_address) {
  stop();
  RankObserver::tell_all([=](RankObserver& each) { each.call_entered(call, return_address); });
}

void ComputeClock::leave_call() {
  RankObserver::tell_all([](RankObserver& each) { each.call_left(); });
  start();
}

void ComputeClock::take_checkpoint() {
  checkpoint_cpu_ = thread_cpu_time();
  checkpoint_ticks_ = engine::host_ticks();
}

// The thread's CPU time costs a system call, so bursts are timed in ticks, and it is only asked for
// when 20 µs have gone by. No shorter gap can hide a descheduling that matters.
void ComputeClock::start_burst() {
  burst_start_ = engine::host_ticks();
  if (burst_start_ - checkpoint_ticks_ > long_ticks_) [[unlikely]] {
    take_checkpoint();
    burst_start_ = checkpoint_ticks_;
  }
}

void ComputeClock::keep_pace() { simulation_.await_safe_time(); }

void ComputeClock::end_burst() {
  const std::uint64_t ticks = engine::host_ticks() - burst_start_;
  RankLocals& locals = simulation_.locals();
  if (locals.measuring_paused != 0) {
    return;
  }
  double picoseconds = static_cast<double>(std::max(ticks, reading_ticks_ + 1) - reading_ticks_) *
                       picoseconds_per_tick_;
  if (ticks > long_ticks_) [[unlikely]] {
    const Duration cpu_before = checkpoint_cpu_;
    const double before_burst =
        static_cast<double>(burst_start_ - checkpoint_ticks_) * picoseconds_per_tick_;
    take_checkpoint();
    const auto cpu = static_cast<double>((checkpoint_cpu_ - cpu_before).in_picoseconds());
    picoseconds = std::clamp(cpu - before_burst, 0.0, picoseconds);
  }
  const Duration burst = Duration::picoseconds(static_cast<std::int64_t>(picoseconds * slowdown_));
  simulation_.advance_to(
      locals.clock + burst +
      simulation_.machine().noise.compute_delay(simulation_.rank(), locals.clock, burst));
}

void ComputeClock::charge(double seconds) {
  if (std::isnan(seconds) || seconds < 0) {
    throw MpiError(ErrorClass::arg, fmt::format("cannot charge {} seconds", seconds));
  }
  if (seconds > (Time::limit() - simulation_.now()).in_seconds()) {
    throw MpiError(
        ErrorClass::arg,
        fmt::format("{} more seconds would pass the limit of virtual time, 50 days", seconds));
  }
  simulation_.advance_to(simulation_.now() + Duration::seconds(seconds));
}

Time ComputeClock::read() {
  RankLocals& locals = simulation_.locals();
  locals.read_clock_since_poll = true;
  if (locals.idle_reads < std::numeric_limits<std::uint16_t>::max()) {
    ++locals.idle_reads;
  }
  if (locals.idle_reads > free_reads) [[unlikely]] {
    locals.clock += spin_step(locals.idle_reads);
  }
  // Bursts leave out the two readings of the counter around this call, which are nearly all that a
  // loop on the clock does. Uncharged, such a loop would take many times its length on the host.
  if (measuring_ && locals.measuring_paused == 0) {
    locals.clock += Duration::picoseconds(static_cast<std::int64_t>(
        2 * static_cast<double>(reading_ticks_) * picoseconds_per_tick_ * slowdown_));
  }
  return locals.clock;
}

}  // namespace mupi

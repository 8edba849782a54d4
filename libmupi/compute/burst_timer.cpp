#include "libmupi/compute/burst_timer.hpp"

#include <limits>

namespace mupi::compute {
namespace {

constexpr double checkpoint_nanoseconds = 20'000;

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

double measure_nanoseconds_per_tick() {
  const ClockPair start = read_both_clocks();
  ClockPair end = start;
  while (end.nanoseconds - start.nanoseconds < 100'000) {
    end = read_both_clocks();
  }
  return static_cast<double>(end.nanoseconds - start.nanoseconds) /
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

BurstTimer::BurstTimer()
    : nanoseconds_per_tick_(measure_nanoseconds_per_tick()),
      reading_ticks_(measure_reading_ticks()),
      long_ticks_(static_cast<std::uint64_t>(checkpoint_nanoseconds / nanoseconds_per_tick_)) {
  take_checkpoint();
}

void BurstTimer::take_checkpoint() {
  checkpoint_cpu_ = engine::host_nanoseconds(CLOCK_THREAD_CPUTIME_ID);
  start_ = checkpoint_ticks_ = engine::host_ticks();
}

double BurstTimer::cpu_part_of(double elapsed) {
  const std::int64_t cpu_before = checkpoint_cpu_;
  const double before_burst = nanoseconds(start_ - checkpoint_ticks_);
  take_checkpoint();
  const auto cpu = static_cast<double>(checkpoint_cpu_ - cpu_before);
  return std::clamp(cpu - before_burst, std::min(elapsed, 1.0), elapsed);
}

void BurstTimer::begin_omission() {
  if (omissions_++ == 0) {
    omitted_from_ = engine::host_ticks();
  }
}

// A long omission may have been without a core, so the burst's CPU time is counted on from its end.
void BurstTimer::end_omission() {
  if (--omissions_ != 0) {
    return;
  }
  const std::uint64_t omitted = engine::host_ticks() - omitted_from();
  if (omitted <= long_ticks_) {
    start_ += omitted;
    return;
  }
  const double so_far = cpu_part_of(nanoseconds(omitted_from() - start_));
  checkpoint_cpu_ -= static_cast<std::int64_t>(so_far);
  start_ = checkpoint_ticks_ -= static_cast<std::uint64_t>(so_far / nanoseconds_per_tick_);
}

}  // namespace mupi::compute

// Times a burst on the host: its length, and how much of that the worker had a core.
#pragma once

#include <algorithm>
#include <cstdint>

#include "engine/host_clock.hpp"

namespace mupi::compute {

// The thread's CPU time costs a system call, so bursts are timed in ticks of the cycle counter, and
// it is only asked for at checkpoints, 20 µs apart or more. No shorter gap can hide a descheduling
// that matters. Times are in nanoseconds.
class BurstTimer {
 public:
  struct Reading {
    double elapsed;
    double cpu;
  };

  BurstTimer();

  // False if a checkpoint is due. The caller then takes one, which starts the burst.
  bool start() {
    start_ = engine::host_ticks();
    return start_ - checkpoint_ticks_ <= long_ticks_;
  }
  void take_checkpoint();
  Reading stop() {
    const std::uint64_t ticks = (omissions_ == 0 ? engine::host_ticks() : omitted_from()) - start_;
    const double elapsed = nanoseconds(std::max(ticks, reading_ticks_ + 1) - reading_ticks_);
    return {.elapsed = elapsed, .cpu = ticks > long_ticks_ ? cpu_part_of(elapsed) : elapsed};
  }

  [[nodiscard]] double so_far() const {
    return nanoseconds((omissions_ == 0 ? engine::host_ticks() : omitted_from()) - start_);
  }

  // The time between these is left out of the burst. They nest.
  void begin_omission();
  void end_omission();

  [[nodiscard]] double nanoseconds(std::uint64_t ticks) const {
    return static_cast<double>(static_cast<std::int64_t>(ticks)) * nanoseconds_per_tick_;
  }
  // What an empty burst would measure, and stop() takes off.
  [[nodiscard]] double reading_time() const { return nanoseconds(reading_ticks_); }

 private:
  [[nodiscard]] std::uint64_t omitted_from() const { return std::max(omitted_from_, start_); }
  double cpu_part_of(double elapsed);

  double nanoseconds_per_tick_;
  std::uint64_t reading_ticks_;
  std::uint64_t long_ticks_;
  std::uint64_t start_ = 0;
  std::uint64_t checkpoint_ticks_ = 0;
  std::int64_t checkpoint_cpu_ = 0;
  std::uint64_t omitted_from_ = 0;
  int omissions_ = 0;
};

}  // namespace mupi::compute

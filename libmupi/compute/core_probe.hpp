// Finds out how fast the worker's core is just now, by timing two short loops. A chain of
// multiplications shows the clock rate. A loop of one cycle a turn takes up to twice as long while
// the core's other hardware thread is busy, which a virtual machine cannot see in any other way.
#pragma once

#include <cstdint>

#include "libmupi/compute/recent_values.hpp"

namespace mupi::compute {

class CoreProbe {
 public:
  CoreProbe();

  // Takes about 0.4 µs.
  void measure();
  // Naps until the other hardware thread is idle, but for at most so many nanoseconds.
  void wait_for_own_core(std::int64_t longest);
  // For a signal handler: it changes nothing.
  [[nodiscard]] bool is_shared_now() const;

  // At the last measurement.
  [[nodiscard]] bool was_shared() const { return shared_; }
  [[nodiscard]] double clock_rate() const { return clock_rate_; }  // Over the best seen.

 private:
  [[nodiscard]] bool shows_sharing(double loop_ticks) const;

  std::uint64_t measurements_ = 0;
  RecentValues<8> chain_ticks_;
  RecentValues<8> loop_ticks_;
  double chain_ = 0;  // Smoothed ticks.
  double best_chain_ = 0;
  double best_loop_ = 1;  // Over the chain. Some cores do two turns a cycle.
  double clock_rate_ = 1;
  bool shared_ = false;
};

}  // namespace mupi::compute

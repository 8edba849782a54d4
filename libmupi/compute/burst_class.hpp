// The bursts that run between one pair of call sites, in all ranks of a worker. They run the same
// code, so each is judged by the others.
#pragma once

#include <cstdint>

#include "libmupi/compute/burst.hpp"
#include "libmupi/compute/outlier_filter.hpp"
#include "libmupi/compute/slowdowns.hpp"

namespace mupi::compute {

class BurstClass {
 public:
  // No longer than it takes to judge one, in nanoseconds.
  static constexpr double tiny_time = 150;
  // A shorter burst is not worth a probe of the core.
  static constexpr double shortest_probed = 2000;

  explicit BurstClass(JobSize job) : undisturbed_(job), filter_(job) {}
  void start_from(const BurstClass& similar) { slowdowns_.start_from(similar.slowdowns_); }

  // True if the burst is tiny, as those before it were. It is then charged as it is.
  bool passes_as_tiny(double time) {
    if (time > tiny_time || tiny_in_a_row_ < 8) {
      return false;
    }
    ++unseen_;
    return true;
  }
  Estimate estimate(const Burst& burst);

  // Whether its bursts are long enough to matter, and too few have had a core of their own.
  [[nodiscard]] bool needs_own_core() const {
    return last_time_ > shortest_probed && on_own_core_ < 6;
  }

 private:
  std::uint32_t tiny_in_a_row_ = 0;
  std::uint32_t unseen_ = 0;
  double last_time_ = 0;
  std::uint64_t on_own_core_ = 0;
  UsualRange undisturbed_;
  Slowdowns slowdowns_;
  OutlierFilter filter_;
};

}  // namespace mupi::compute

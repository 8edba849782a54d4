// Counts the bursts of a class that were longer than is usual for it, by how much longer.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace mupi::compute {

// An excess is a burst's time over the usual limit, less 1.
class ExcessCounts {
 public:
  static constexpr double smallest = 1.0 / 32;
  static constexpr std::size_t bins = 42;  // Two for each doubling.
  static double least_in(std::size_t bin) { return smallest * std::exp2(0.5 * bin); }

  // Old bursts fade, so that the counts follow the phases of the program and of the host.
  void add_bursts(double count) {
    bursts_ += count;
    if (bursts_ > memory) [[unlikely]] {
      const double kept = memory / 2 / bursts_;
      bursts_ *= kept;
      std::ranges::for_each(from_bin_, [kept](float& each) { each *= kept; });
    }
  }
  // Of one of those bursts.
  void add_excess(double excess) {
    std::for_each_n(from_bin_.begin(), bin_of(excess) + 1, [](float& each) { ++each; });
  }

  [[nodiscard]] double bursts() const { return bursts_; }
  [[nodiscard]] double count_from(std::size_t bin) const { return from_bin_[bin]; }
  // That a burst has about such an excess or more. It is never zero.
  [[nodiscard]] double chance_of(double excess) const {
    return (from_bin_[bin_of(excess)] + 1) / (bursts_ + 1);
  }

 private:
  static constexpr double memory = 16384;

  static std::size_t bin_of(double excess) {
    return static_cast<std::size_t>(std::clamp(2 * std::log2(excess / smallest), 0.0, bins - 1.0));
  }

  std::array<float, bins> from_bin_{};  // Each includes the bins above it.
  double bursts_ = 0;
};

}  // namespace mupi::compute

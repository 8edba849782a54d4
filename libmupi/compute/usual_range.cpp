#include "libmupi/compute/usual_range.hpp"

#include <algorithm>

namespace mupi::compute {
namespace {

constexpr std::size_t values_a_sorting = 8;

template <std::size_t Capacity>
bool is_due(const RecentValues<Capacity>& values) {
  return values.added() <= 2 * values_a_sorting || values.added() % values_a_sorting == 0;
}

template <std::size_t Capacity>
Range quartiles(const RecentValues<Capacity>& values) {
  typename RecentValues<Capacity>::Values storage;
  const std::span<const float> middle = values.middle_half(storage);
  return {.low = middle.front(), .high = middle.back()};
}

// For evenly spread values this is their whole range.
Range widened(const Range& quartiles) {
  const double reach = (quartiles.high - quartiles.low) / 2;
  return {.low = std::max(quartiles.low - reach, 0.0), .high = quartiles.high + reach};
}

}  // namespace

// The sample spans about four steps, or 2,000 bursts if that is less.
UsualRange::UsualRange(JobSize job) : stride_(std::clamp(job.local_ranks / 16, 1, 31) | 1) {}

bool UsualRange::add(double time) {
  latest_.add(time);
  if (latest_.added() % stride_ == 0 || sample_.added() < 2 * values_a_sorting) {
    sample_.add(time);
    if (is_due(sample_)) {
      sample_quartiles_ = quartiles(sample_);
    }
  }
  if (!is_due(latest_)) {
    return false;
  }
  const Range latest = quartiles(latest_);
  range_ = widened(latest);
  range_.high = std::min(range_.high, widened(sample_quartiles_).high *
                                          std::max(latest.low / sample_quartiles_.low, 1.0));
  return true;
}

}  // namespace mupi::compute

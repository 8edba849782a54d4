// The range in which the times of a class of bursts lie just now, outliers aside.
//
// The last few bursts show a change of the program's work at once. But the host's disturbances come
// in storms, which widen their range too. A storm leaves some bursts untouched, so the range may
// only be as much higher than that of the last few steps as its lower quartile is.
#pragma once

#include <cstddef>

#include "libmupi/compute/burst.hpp"
#include "libmupi/compute/recent_values.hpp"

namespace mupi::compute {

class UsualRange {
 public:
  explicit UsualRange(JobSize job);

  // Whether the range was worked out anew. Sorting is dear, so a long series does that in steps.
  bool add(double time);
  [[nodiscard]] bool is_known() const { return latest_.added() >= 3; }
  [[nodiscard]] const Range& range() const { return range_; }
  // The lower quartile of the last few steps.
  [[nodiscard]] double quick_time() const { return sample_quartiles_.low; }

 private:
  RecentValues<32> latest_;
  RecentValues<64> sample_;
  std::size_t stride_;  // Of the sample.
  Range sample_quartiles_;
  Range range_;
};

}  // namespace mupi::compute

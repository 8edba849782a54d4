#include "libmupi/compute/burst_class.hpp"

#include <algorithm>
#include <utility>

namespace mupi::compute {

Estimate BurstClass::estimate(const Burst& burst) {
  if (unseen_ != 0) {
    filter_.add_unseen(std::exchange(unseen_, 0), last_time_);
  }
  last_time_ = burst.time;
  tiny_in_a_row_ = burst.time <= tiny_time ? tiny_in_a_row_ + 1 : 0;
  on_own_core_ += burst.sharing.part == 0 ? 1 : 0;

  slowdowns_.learn(burst);
  const Slowdowns::Correction correction = slowdowns_.correct(burst);
  // Of the times that a disturbed burst may have had, it gets one that undisturbed ones have.
  double time = correction.likely;
  if (burst.sharing.part == 0 && !burst.cold) {
    undisturbed_.add(time);
  } else if (undisturbed_.is_known()) {
    time = correction.possible.clamp(undisturbed_.range().clamp(time));
  }

  const auto [charge, doubt, runs, arrears] = filter_.judge(
      burst.rank,
      {.likely = correction.likely, .weighed = time, .longest = correction.possible.high});
  const double unknown = correction.sharing_factor ? 0 : charge * burst.sharing.part / 2;
  return {.charge = charge,
          .arrears = arrears,
          .on_own_core = correction.on_own_core,
          .in_cache = std::max(time, charge),
          .doubt = std::max(doubt, unknown),
          .runs_to_believe = runs,
          .sharing_factor = correction.sharing_factor,
          .saved_by_warming = charge * (slowdowns_.cache_factor() - 1)};
}

}  // namespace mupi::compute

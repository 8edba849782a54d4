#include "libmupi/machine/noise.hpp"

#include <cmath>

#include "libmupi/machine/level.hpp"
#include "libmupi/support/mix.hpp"

namespace mupi {

Duration Noise::draw(double mean_picoseconds, Rank first, Rank second, Time time) const {
  const std::uint64_t ranks =
      (std::uint64_t{static_cast<std::uint32_t>(first)} << 32) | static_cast<std::uint32_t>(second);
  const auto instant = static_cast<std::uint64_t>(time.since_start().in_picoseconds());
  const auto step = [](std::uint64_t state) { return scramble(state + golden_gamma); };
  const std::uint64_t bits = step(step(step(seed) ^ ranks) ^ instant);
  const double uniform = static_cast<double>((bits >> 11) + 1) * 0x1p-53;  // In (0, 1].
  return saturated_picoseconds(-std::log(uniform) * mean_picoseconds);
}

}  // namespace mupi

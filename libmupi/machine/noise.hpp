// Seeded noise. Each draw is a hash of the seed, the ranks and the virtual time, so it needs no
// state and is the same on any number of workers. It only ever adds time, which keeps the
// lookahead valid.
#pragma once

#include <cstdint>

#include "engine/time.hpp"
#include "libmupi/machine/setting.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {

// Both kinds are exponentially distributed.
struct Noise {
  MUPI_SETTING(std::uint64_t, seed, 0, unit::seed, "seed", "The seed of the machine's noise",
               .option = "--noise-seed N");
  MUPI_SETTING(Duration, mean_message_delay, {}, unit::Cost(), "message_delay",
               "The mean that is added to each latency");
  MUPI_SETTING(double, mean_compute_stretch, 0, unit::Percentage(), "compute_stretch",
               "The mean that is added to each burst");

  // What is added to the latency of a message that is sent at the time.
  [[nodiscard]] Duration message_delay(Rank from, Rank to, Time sent) const {
    if (mean_message_delay == Duration()) [[likely]] {
      return {};
    }
    return draw(static_cast<double>(mean_message_delay.in_picoseconds()), from, to, sent);
  }
  // What is added to a burst of computing that starts at the time.
  [[nodiscard]] Duration compute_delay(Rank rank, Time start, Duration burst) const {
    if (mean_compute_stretch == 0) [[likely]] {
      return {};
    }
    return draw(mean_compute_stretch * static_cast<double>(burst.in_picoseconds()), rank, proc_null,
                start);
  }

 private:
  [[nodiscard]] Duration draw(double mean_picoseconds, Rank first, Rank second, Time time) const;
};

}  // namespace mupi

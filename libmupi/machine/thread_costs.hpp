// What OpenMP's run-time library costs a team of threads. Both times count once for each doubling
// of the team, as in a tree.
#pragma once

#include <bit>

#include "engine/time.hpp"
#include "libmupi/machine/setting.hpp"

namespace mupi {

struct ThreadCosts {
  MUPI_SETTING(Duration, fork_time, Duration::nanoseconds(300), unit::Cost(), "fork_time",
               "To start a parallel region of two threads");
  MUPI_SETTING(Duration, barrier_time, Duration::nanoseconds(300), unit::Cost(), "barrier_time",
               "From the later of two threads' arrivals to the end of their barrier");

  [[nodiscard]] Duration fork_of(int team) const { return fork_time * doublings(team); }
  [[nodiscard]] Duration barrier_of(int team) const { return barrier_time * doublings(team); }

 private:
  static int doublings(int team) { return std::bit_width(static_cast<unsigned>(team - 1)); }
};

}  // namespace mupi

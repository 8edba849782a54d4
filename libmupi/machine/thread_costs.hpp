// What OpenMP's run-time library costs a team of threads.
#pragma once

#include <bit>
#include <cstdint>
#include <optional>

#include "engine/time.hpp"
#include "libmupi/machine/setting.hpp"

namespace mupi {

enum class TeamStep : std::uint8_t { fork, barrier };

struct ThreadCosts {
  MUPI_SETTING(std::optional<Duration>, fork_time, {}, unit::Cost(), "fork_time",
               "To start a parallel region of two threads");
  MUPI_SETTING(std::optional<Duration>, barrier_time, {}, unit::Cost(), "barrier_time",
               "From the later of two threads' arrivals to the end of their barrier");

  // It counts once for each doubling of the team. A time that is not given is a real computer's,
  // and so is left out where computing is.
  [[nodiscard]] Duration of(TeamStep step, int team, bool measures_compute) const {
    const bool is_fork = step == TeamStep::fork;
    const Duration usual = Duration::nanoseconds(is_fork ? 1700 : 1500);
    return (is_fork ? fork_time : barrier_time).value_or(measures_compute ? usual : Duration()) *
           std::bit_width(static_cast<unsigned>(team - 1));
  }
};

}  // namespace mupi

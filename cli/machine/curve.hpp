// Turns measured one-way times into the costs of a network level.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "cli/machine/entry.hpp"
#include "libmupi/machine/level.hpp"

namespace mupi::cli {

inline constexpr std::size_t most_curve_points = 1024;

// From the start of a send to the end of its receive: half of a ping-pong.
struct Timing {
  std::size_t bytes = 0;
  Duration time;
};

std::vector<Timing> read_curve(const Entry& curve);

// Sets the latency and the curve, so that Level::one_way_time() passes through the timings with the
// level's overheads, and the rate beyond them. There are at least two, of rising size. Refuses
// overheads that leave no latency.
void apply_curve(std::span<const Timing> timings, Level& level);

}  // namespace mupi::cli

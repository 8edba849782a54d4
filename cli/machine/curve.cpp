#include "cli/machine/curve.hpp"

#include <algorithm>
#include <ranges>

#include "cli/support/units.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

// Points that lie close together show a step or noise, not the rate, so it looks back by a fifth.
double final_picoseconds_per_byte(std::span<const Timing> timings) {
  const Timing& last = timings.back();
  for (const Timing& earlier : std::views::reverse(timings)) {
    if (earlier.bytes <= last.bytes / 5 * 4 && earlier.time < last.time) {
      return static_cast<double>((last.time - earlier.time).in_picoseconds()) /
             static_cast<double>(last.bytes - earlier.bytes);
    }
  }
  return static_cast<double>(last.time.in_picoseconds()) / static_cast<double>(last.bytes);
}

}  // namespace

std::vector<Timing> read_curve(const Entry& curve) {
  const std::vector<Entry>& points = curve.elements();
  if (points.size() < 2 || points.size() > most_curve_points) {
    curve.refuse_here(fmt::format("a curve has from 2 to {} points, and this one has {}",
                                  most_curve_points, points.size()));
  }
  std::vector<Timing> timings;
  for (const Entry& point : points) {
    if (point.shape != Entry::Shape::array || point.parts.size() != 2) {
      point.refuse_here(R"(a point of a curve is a size and a time, as in ["1KiB", "1.5us"])");
    }
    const Timing timing{.bytes = point.parts[0].parsed(parse_size),
                        .time = point.parts[1].parsed(parse_latency)};
    if (!timings.empty() && timing.bytes <= timings.back().bytes) {
      point.refuse_here(fmt::format("the sizes of a curve must rise, but {} B follows {} B",
                                    timing.bytes, timings.back().bytes));
    }
    timings.push_back(timing);
  }
  return timings;
}

void apply_curve(std::span<const Timing> timings, Level& level) {
  const Duration least = std::ranges::min(timings, {}, &Timing::time).time;
  const Duration overheads = level.send_overhead + level.receive_overhead;
  if (least <= overheads) {
    refuse("a curve's times include the overheads, {}, so its least, {}, must be more",
           readable_seconds(overheads.in_seconds()), readable_seconds(least.in_seconds()));
  }
  level.latency = least - overheads;
  level.picoseconds_per_byte = final_picoseconds_per_byte(timings);
  level.curve.clear();
  for (const Timing& timing : timings) {
    level.curve.push_back({.bytes = timing.bytes, .transfer = timing.time - least});
  }
}

}  // namespace mupi::cli

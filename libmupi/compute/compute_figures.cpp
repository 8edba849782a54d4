#include "libmupi/compute/compute_figures.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "libmupi/support/readable.hpp"

namespace mupi::compute {
namespace {

// A warning needs this part of the ranks' time to be in doubt,
constexpr double notable_part = 0.2;
// and so many nanoseconds. Less than that is a program's start and end.
constexpr double notable_time = 2e6;

std::string readable_nanoseconds(double time) { return readable_seconds(time / 1e9); }

}  // namespace

void ComputeFigures::add(const ComputeFigures& other) {
  charged += other.charged;
  without_core += other.without_core;
  interruptions += other.interruptions;
  core_speed += other.core_speed;
  cache += other.cache;
  in_short_bursts += other.in_short_bursts;
  sharing_unknown += other.sharing_unknown;
}

std::vector<std::string> compute_notes(const ComputeFigures& figures, double weight) {
  const double measured = figures.charged + figures.put_down_to_host();
  if (figures.charged == 0) {
    return {};
  }
  const auto part = [&](double time) { return readable_percent(time / measured); };
  std::vector<std::string> notes{fmt::format(
      "computing took {}, of which {} was put down to the host (interruptions {}, core speed {}, "
      "cache {})",
      readable_nanoseconds(measured), part(figures.put_down_to_host()),
      part(figures.without_core + figures.interruptions), part(figures.core_speed),
      part(figures.cache))};

  const auto is_notable = [&](double time) {
    return time > notable_time && weight * time > notable_part * figures.charged;
  };
  if (is_notable(figures.in_short_bursts)) {
    notes.push_back(fmt::format(
        "warning: {} of the computing is in bursts under 1 us, too short to time well; give the "
        "ranks more work, or use --compute none",
        readable_percent(figures.in_short_bursts / figures.charged)));
  }
  if (is_notable(figures.sharing_unknown)) {
    notes.push_back(
        fmt::format("warning: the host is busy: {} of the computing shared its core with another "
                    "hardware thread, at a cost that could not be measured; use fewer --workers, "
                    "or more runs with --repeat",
                    readable_percent(figures.sharing_unknown / figures.charged)));
  }
  if (is_notable(figures.without_core + figures.interruptions) &&
      figures.without_core + figures.interruptions > notable_part * measured) {
    notes.push_back(fmt::format(
        "warning: the host is busy: it interrupted the ranks for {} of their computing; stop other "
        "programs, or use fewer --workers, or more runs with --repeat",
        part(figures.without_core + figures.interruptions)));
  }
  return notes;
}

std::string compute_json(const ComputeFigures& figures) {
  return nlohmann::ordered_json{{"charged_seconds", figures.charged / 1e9},
                                {"host_seconds", figures.put_down_to_host() / 1e9},
                                {"without_core_seconds", figures.without_core / 1e9},
                                {"interruption_seconds", figures.interruptions / 1e9},
                                {"core_speed_seconds", figures.core_speed / 1e9},
                                {"cache_seconds", figures.cache / 1e9},
                                {"short_burst_seconds", figures.in_short_bursts / 1e9},
                                {"uncorrected_seconds", figures.sharing_unknown / 1e9}}
      .dump();
}

}  // namespace mupi::compute

#include "cli/calibrate/level_fit.hpp"

#include <algorithm>
#include <optional>

#include "cli/machine/machine_file.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/text_file.hpp"

namespace mupi::cli {
namespace {

// The time at a size on the straight line through two timings.
double seconds_on_line(const Timing& first, const Timing& second, std::size_t bytes) {
  const double along = (static_cast<double>(bytes) - static_cast<double>(first.bytes)) /
                       (static_cast<double>(second.bytes) - static_cast<double>(first.bytes));
  return first.time.in_seconds() + (along * (second.time - first.time).in_seconds());
}

std::string microseconds_text(Duration time) {
  return fmt::format("\"{}us\"", static_cast<double>(time.in_picoseconds()) / 1e6);
}

std::string level_text(const std::string& section, const LevelFit& fit) {
  std::string text =
      fmt::format("\n# {}\n[{}]\neager_limit = \"{}B\"  # {}\n", decode_text(printable(fit.source)),
                  section, fit.eager_limit, fit.eager_limit_source);
  for (const auto& [key, time] :
       {std::pair("send_overhead", fit.send_overhead), std::pair("send_tail", fit.send_tail),
        std::pair("receive_overhead", fit.receive_overhead)}) {
    if (time != Duration()) {
      text += fmt::format("{} = {}\n", key, microseconds_text(time));
    }
  }
  return text + curve_text(fit.curve);
}

}  // namespace

// At a step, the line through the two rows above lies over the line through the two rows below, at
// both ends of the gap. At a mere bend the lines cross.
std::optional<std::size_t> first_size_above_step(const std::vector<Timing>& rows) {
  std::optional<std::size_t> found;
  double largest = 0.25;
  for (std::size_t above = 2; above + 1 < rows.size(); ++above) {
    const Timing& low = rows[above - 1];
    const Timing& high = rows[above];
    const double at_low = seconds_on_line(high, rows[above + 1], low.bytes) - low.time.in_seconds();
    const double at_high =
        high.time.in_seconds() - seconds_on_line(rows[above - 2], low, high.bytes);
    const double rise = (high.time - low.time).in_seconds();
    const double step = std::min({at_low, at_high, rise}) / low.time.in_seconds();
    if (high.bytes >= 1024 && high.bytes <= std::size_t{1} << 20 && step > largest) {
      largest = step;
      found = high.bytes;
    }
  }
  return found;
}

std::string curve_text(std::span<const Timing> curve) {
  std::string text = "curve = [  # Sizes and one-way times.\n";
  for (const Timing& timing : curve) {
    text += fmt::format("  [\"{}B\", {}],\n", timing.bytes, microseconds_text(timing.time));
  }
  return text + "]\n";
}

LevelFit fit_table(std::vector<Timing> timings, const std::string& file_name) {
  LevelFit fit;
  fit.source = "From the table " + file_name;
  if (const auto bytes = first_size_above_step(timings)) {
    fit.eager_limit = *bytes - 1;
    fit.eager_limit_source = "Inferred from a step in the times.";
  }
  const double least = std::ranges::min(timings, {}, &Timing::time).time.in_seconds();
  fit.send_overhead = fit.receive_overhead = Duration::seconds(usual_overhead_share * least);
  fit.curve = std::move(timings);
  return fit;
}

std::string machine_file_text(std::span<const LevelFit> fits, Rank ranks_per_node) {
  const std::string head =
      fmt::format("# Written by mupi calibrate.\nformat_version = {}\nranks_per_node = {}\n",
                  machine_format_version, ranks_per_node);
  if (fits.size() == 1) {
    return head + level_text("network", fits[0]);
  }
  return head + level_text("network.within_node", fits[0]) +
         level_text("network.between_nodes", fits[1]);
}

}  // namespace mupi::cli

#include "cli/report/replay_sections.hpp"

#include <algorithm>
#include <numeric>

#include "cli/report/plot.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr std::size_t most_sites = 15;
constexpr std::array part_names{"computing", "latency", "bandwidth"};

double total_of(const std::array<double, 3>& seconds) {
  return std::reduce(seconds.begin(), seconds.end());
}

Html critical_path_section(const std::vector<ReportedPathPart>& parts) {
  std::array<double, 3> whole{};
  for (const ReportedPathPart& part : parts) {
    std::ranges::transform(whole, part.seconds, whole.begin(), std::plus());
  }
  Words labels;
  for (std::size_t kind = 0; kind < whole.size(); ++kind) {
    labels.push_back(fmt::format("{} {}", part_names.at(kind), readable_seconds(whole.at(kind))));
  }
  Table table({{"call", Table::Align::left},
               {"site", Table::Align::left},
               {"computing before"},
               {"latency"},
               {"bandwidth"},
               {"", Table::Align::left}});
  for (const ReportedPathPart& part : std::span(parts).first(std::min(parts.size(), most_sites))) {
    std::vector<Html> cells{Html::text(part.call), Html::text(part.site)};
    for (const double seconds : part.seconds) {
      cells.push_back(Html::text(readable_seconds(seconds)));
    }
    cells.push_back(stacked_bar(part.seconds, total_of(parts.front().seconds), "200", 12));
    table.add_row(cells);
  }
  return section("critical-path", "The critical path",
                 "The chain of computing and messages that decides when the job ends.",
                 Html::of("{}{}{}", stacked_bar(whole, total_of(whole), "100%", 26), legend(labels),
                          table.html()));
}

Html latency_section(const std::vector<ReportedLatencyLimit>& limits, double latency) {
  const Axis::Label seconds = [](double value) { return readable_seconds(value); };
  const auto most = [&](auto member) { return std::ranges::max(limits, {}, member).*member; };
  Axis across = Axis::from_zero(
      std::max({latency, most(&ReportedLatencyLimit::latency_seconds), 1e-12}), seconds);
  across.title = "latency";
  Plot plot(
      1024, 280, across,
      Axis::from_zero(1.2 * most(&ReportedLatencyLimit::slowdown_fraction), readable_percent));
  Html points;
  for (const auto [slowdown, limit] : limits) {
    points.add("{:.1f},{:.1f} ", plot.x(limit), plot.y(slowdown));
    plot.add(Html::of(
        R"(<circle cx="{0:.1f}" cy="{1:.1f}" r="4" style="fill:{2}"/>)"
        R"(<text x="{0:.1f}" y="{1:.1f}" dx="-8" dy="-8" text-anchor="end">{3} at {4}</text>)",
        plot.x(limit), plot.y(slowdown), series_color(1), readable_percent(slowdown),
        readable_seconds(limit, 4)));
  }
  plot.add(Html::of(R"(<polyline points="{}" fill="none" stroke-width="2" style="stroke:{}"/>)",
                    points, series_color(1)));
  return section(
      "latency", "The latency that the job can bear",
      fmt::format("How much slower it is with --latency. The machine has {} between nodes.",
                  readable_seconds(latency)),
      plot.html("Slowdown against latency"));
}

}  // namespace

Words replay_findings(const ReportedReplay& replay) {
  if (!replay.extrapolated) {
    return {"This is the replay of a recording."};
  }
  Words sizes(replay.recorded_ranks.size());
  std::ranges::transform(replay.recorded_ranks, sizes.begin(), with_commas);
  return {
      fmt::format("This is extrapolated from recordings of {} ranks. The others predict the "
                  "largest with an error of {:+.1f}%.",
                  listed(sizes), 100 * replay.check_error_fraction)};
}

Html replay_sections(const ReportedReplay& replay, double latency) {
  Html sections;
  if (!replay.critical_path.empty()) {
    sections += critical_path_section(replay.critical_path);
  }
  if (!replay.latency_limits.empty()) {
    sections += latency_section(replay.latency_limits, latency);
  }
  if (!replay.trends.empty()) {
    Html items;
    for (const std::string& trend : replay.trends) {
      items.add("<li>{}</li>", trend);
    }
    sections += section("trends", "Trends",
                        "What changes with the number of ranks. All else is as recorded.",
                        Html::of("<ul>{}</ul>", items));
  }
  return sections;
}

}  // namespace mupi::cli

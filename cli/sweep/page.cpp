#include <algorithm>
#include <functional>

#include "cli/report/plot.hpp"
#include "cli/sweep/results.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

struct CurveDot {
  double ranks;
  double value;
  bool is_extrapolated;
};
using Curves = std::vector<std::vector<CurveDot>>;  // One for each series.

const char* unit_of(const SweepPlan& plan) { return plan.holds_cores ? "core" : "rank"; }

Axis swept_ranks_axis(const SweepPlan& plan) {
  const std::vector<std::int64_t>& ranks = plan.sizes;
  Axis axis{.low = static_cast<double>(ranks.front()) / 1.3,
            .high = static_cast<double>(ranks.back()) * 1.3,
            .is_logarithmic = true,
            .ticks = {},
            .title = plan.holds_cores ? "cores" : "ranks"};
  for (const std::int64_t count : ranks) {
    const auto value = static_cast<double>(count);
    if (axis.ticks.empty() ||
        axis.fraction(value) - axis.fraction(axis.ticks.back().value) > 0.14) {
      axis.ticks.push_back({value, with_commas(count)});
    }
  }
  return axis;
}

Html curves_chart(const SweepPlan& plan, const Curves& curves, const Axis& up,
                  const Axis::Label& label, std::string_view description) {
  Plot plot(504, 340, swept_ranks_axis(plan), up);
  for (std::size_t series = 0; series < curves.size(); ++series) {
    Html points;
    Html dots;
    for (const auto [ranks, value, is_extrapolated] : curves[series]) {
      points.add("{:.1f},{:.1f} ", plot.x(ranks), plot.y(value));
      dots.add(
          R"(<circle cx="{:.1f}" cy="{:.1f}" r="3.5" fill-opacity="{}"><title>{}: {}{}</title></circle>)",
          plot.x(ranks), plot.y(value), is_extrapolated ? 0 : 1,
          counted(static_cast<std::uint64_t>(ranks), unit_of(plan)), label(value),
          is_extrapolated ? ", extrapolated" : "");
    }
    plot.add(Html::of(R"(<g style="fill:{0};stroke:{0}"><polyline points="{1}" fill="none" )"
                      "stroke-width=\"2\"/>{2}</g>\n",
                      series_color(series), points, dots));
  }
  return plot.html(description);
}

Html sweep_charts(const SweepPlan& plan, std::span<const SweepSeries> grid) {
  Curves times;
  Curves efficiencies;
  std::vector<double> all_times;
  double best = 1;
  Words labels;
  for (const SweepSeries& series : grid) {
    times.emplace_back();
    efficiencies.emplace_back();
    labels.push_back(series.label);
    for (const SweepPoint& point : series.points) {
      if (const auto share = series.efficiency(point, plan.scaling); share && point.result) {
        const auto ranks = static_cast<double>(point.size);
        const bool is_grown = point.result->is_extrapolated();
        times.back().push_back(
            {ranks, all_times.emplace_back(point.result->virtual_seconds), is_grown});
        efficiencies.back().push_back({ranks, *share, is_grown});
        best = std::max(best, *share);
      }
    }
  }
  if (all_times.empty()) {
    return {};
  }
  const auto [least, most] = std::ranges::minmax(all_times);
  const Axis::Label seconds = [](double value) { return readable_seconds(value); };
  return Html::of(
      "<div class=\"pair\">{}{}</div>\n{}",
      section("time", "Virtual time",
              plan.grown_from.empty() ? "Both axes are logarithmic."
                                      : "Both axes are logarithmic. Open dots are extrapolated.",
              curves_chart(plan, times, Axis::logarithmic(least, most, seconds), seconds,
                           fmt::format("Virtual time against {}s", unit_of(plan)))),
      section("efficiency", "Parallel efficiency",
              plan.scaling == Scaling::strong
                  ? "Strong scaling: the problem is the same at every size."
                  : "Weak scaling: the problem grows with the ranks.",
              curves_chart(plan, efficiencies, Axis::from_zero(best, readable_percent),
                           readable_percent, fmt::format("Efficiency against {}s", unit_of(plan)))),
      grid.size() > 1 ? legend(labels) : Html());
}

Html point_remark(const SweepPoint& point) {
  if (!point.failure.empty()) {
    return Html::of("<span class=\"failed\">failed: {}</span>", point.failure);
  }
  if (!point.result || !point.result->profile) {
    return Html::text(point.status());
  }
  const ReportedProfile& profile = *point.result->profile;
  if (profile.sites.empty() || profile.sites.front().seconds() == 0 || profile.seconds() == 0) {
    return Html::text(point.status());
  }
  const ReportedCall& costliest = profile.sites.front();
  return Html::of(
      "{}{} in <code>{} {}</code>", point.result->is_extrapolated() ? "extrapolated; " : "",
      readable_percent(costliest.seconds() / profile.seconds()), costliest.call, costliest.site);
}

Html points_table(const SweepPlan& plan, std::span<const SweepSeries> grid) {
  std::vector<Table::Column> columns;
  columns.reserve(plan.options.size());
  for (const SweptOption& option : plan.options) {
    columns.push_back({option.name, Table::Align::left});
  }
  columns.insert(
      columns.end(),
      {{"ranks"}, {"virtual time"}, {"efficiency"}, {"wall time"}, {"result", Table::Align::left}});
  Table table(columns);
  for (const SweepSeries& series : grid) {
    for (const SweepPoint& point : series.points) {
      Words texts = point.values;
      const std::optional<double> efficiency = series.efficiency(point, plan.scaling);
      texts.insert(texts.end(),
                   {with_commas(point.ranks),
                    point.result ? readable_seconds(point.result->virtual_seconds, 4) : "",
                    efficiency ? readable_percent(*efficiency) : "",
                    point.result ? readable_seconds(point.result->wall_seconds) : ""});
      std::vector<Html> cells(texts.size());
      std::ranges::transform(texts, cells.begin(), Html::text);
      cells.push_back(point_remark(point));
      table.add_row(cells);
    }
  }
  return section("points", "Points", "Efficiency is against the fewest ranks that finished.",
                 table.html());
}

}  // namespace

std::string sweep_page(const SweepPlan& plan, std::span<const SweepSeries> grid) {
  const std::string command = shell_line(plan.command);
  return whole_page("mupi sweep: " + command, Html::of("mupi sweep of <code>{}</code>", command),
                    sweep_findings(plan, grid),
                    Html::of("{}{}", sweep_charts(plan, grid), points_table(plan, grid)));
}

}  // namespace mupi::cli

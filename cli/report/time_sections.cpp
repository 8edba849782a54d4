#include <algorithm>
#include <array>
#include <numeric>

#include "cli/report/plot.hpp"
#include "cli/report/profile_sections.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

// Each has the colour of its place.
using Activities = std::array<double, 3>;
constexpr std::array<const char*, 3> activity_names{"computing", "communicating", "waiting"};

constexpr std::size_t most_columns = 128;
constexpr std::size_t most_rows = 15;

Html seconds_cell(double seconds) { return Html::text(readable_seconds(seconds)); }

Html overall_section(const ReportedProfile& profile) {
  const std::array activities{profile.computing, profile.communicating, profile.waiting};
  Activities means{};
  Words labels;
  for (std::size_t index = 0; index < means.size(); ++index) {
    const auto& [mean, spread] = activities[index];
    means[index] = mean;
    labels.push_back(fmt::format("{} {} ({} to {})", activity_names[index], readable_seconds(mean),
                                 readable_seconds(spread.least_seconds),
                                 readable_seconds(spread.most_seconds)));
  }
  return section(
      "time", "Where the time goes",
      "The mean over the ranks, with the least and the most of any rank.",
      Html::of("{}{}", stacked_bar(means, profile.seconds(), "100%", 26), legend(labels)));
}

// Several bins make one column, when there are more than the chart has room for.
struct RankColumn {
  std::uint64_t first = 0;
  std::uint64_t ranks = 0;
  Activities means{};
  double most_computing = 0;

  [[nodiscard]] double height() const { return std::accumulate(means.begin(), means.end(), 0.0); }
};

std::vector<RankColumn> rank_columns(const ReportedProfile& profile, std::uint64_t ranks) {
  const std::size_t bins = profile.bin_computing.size();
  const std::size_t joined = ((bins - 1) / most_columns) + 1;
  std::vector<RankColumn> columns(((bins - 1) / joined) + 1);
  for (std::size_t bin = 0; bin < bins; ++bin) {
    RankColumn& column = columns[bin / joined];
    column.first = bin / joined * joined * profile.ranks_per_bin;
    column.ranks = std::min(joined * profile.ranks_per_bin, ranks - column.first);
    const std::uint64_t size = std::min(profile.ranks_per_bin, ranks - bin * profile.ranks_per_bin);
    const double weight = static_cast<double>(size) / static_cast<double>(column.ranks);
    column.means[0] += weight * profile.bin_computing[bin];
    column.means[1] += weight * profile.bin_communicating[bin];
    column.means[2] += weight * profile.bin_waiting[bin];
    column.most_computing = std::max(column.most_computing, profile.bin_most_computing[bin]);
  }
  return columns;
}

void draw_rank_column(Plot& plot, const RankColumn& column, double gap) {
  const auto width = static_cast<double>(column.ranks);
  const double left = static_cast<double>(column.first) + (gap * width);
  const double right = static_cast<double>(column.first) + ((1 - gap) * width);
  const std::string name = bin_text(column.first, column.ranks, column.first + column.ranks);
  double bottom = 0;
  for (std::size_t index = 0; index < column.means.size(); ++index) {
    const double seconds = column.means[index];
    plot.add_box(left, bottom, right, bottom + seconds, series_color(index),
                 fmt::format("{}: {} {}", name, activity_names[index], readable_seconds(seconds)));
    bottom += seconds;
  }
  if (column.ranks > 1) {
    plot.add(Html::of(R"svg(<path d="M{:.1f} {:.1f}H{:.1f}" style="stroke:var(--ink)" )svg"
                      R"(stroke-width="2"/>)",
                      plot.x(left), plot.y(column.most_computing), plot.x(right)));
  }
}

void point_at_slowest(Plot& plot, const ReportedSpread& computing, double ranks) {
  const double middle = static_cast<double>(computing.most_rank) + 0.5;
  const bool label_leftwards = middle > ranks / 2;
  const double x = plot.x(middle);
  const double y = plot.y(computing.most_seconds);
  plot.add(Html::of(R"svg(<path d="M{0:.1f} {1:.1f}V6" style="stroke:var(--ink)"/>)svg"
                    R"svg(<circle cx="{0:.1f}" cy="{1:.1f}" r="4" style="fill:var(--ink)"/>)svg"
                    R"svg(<text x="{2:.1f}" y="16" text-anchor="{3}" style="fill:var(--ink)">)svg"
                    "rank {4} computes {5}</text>",
                    x, y, x + (label_leftwards ? -6 : 6), label_leftwards ? "end" : "start",
                    computing.most_rank, readable_seconds(computing.most_seconds)));
}

Html ranks_section(const ReportedProfile& profile, std::uint64_t ranks) {
  const std::vector<RankColumn> columns = rank_columns(profile, ranks);
  const ReportedSpread& computing = profile.computing.spread;
  Axis across = Axis::of_ranks(static_cast<double>(ranks), 8);
  across.title = "rank";
  const double highest =
      std::max(std::ranges::max(columns, {}, &RankColumn::height).height(), computing.most_seconds);
  Plot plot(1040, 250, across,
            Axis::from_zero(highest, [](double seconds) { return readable_seconds(seconds); }));
  for (const RankColumn& column : columns) {
    draw_rank_column(plot, column, columns.size() <= 32 ? 0.08 : 0);
  }
  if (computing.most_seconds > computing.least_seconds) {
    point_at_slowest(plot, computing, static_cast<double>(ranks));
  }
  const std::uint64_t width = columns.front().ranks;
  return section("ranks", "Over the ranks",
                 width == 1 ? "Each column is a rank."
                            : fmt::format("Each column is the mean of {} ranks. The line is the "
                                          "longest that any of them computes.",
                                          with_commas(width)),
                 plot.html("Time computing, communicating and waiting, over the ranks"));
}

Html calls_table(std::vector<ReportedCall> calls, const ReportedProfile& profile,
                 std::uint64_t ranks) {
  const std::size_t listed = calls.size();
  std::erase_if(calls, [](const ReportedCall& call) {
    return call.seconds() == 0 && call.computing_before_seconds == 0 && call.sent_bytes == 0;
  });
  calls.resize(std::min(calls.size(), most_rows));
  Table table({{"call", Table::Align::left},
               {"share of all time", Table::Align::left},
               {"communicating"},
               {"waiting"},
               {"spread over ranks"},
               {"computing before"},
               {"calls"},
               {"sent"}});
  for (const ReportedCall& call : calls) {
    const Activities seconds{0, call.communicating_seconds, call.waiting_seconds};
    const double share = profile.seconds() > 0 ? call.seconds() / profile.seconds() : 0;
    table.add_row(
        {Html::of(R"(<code><b>{}</b> <span title="{}">{}</span></code>)", call.call, call.function,
                  call.site),
         Html::of(R"(<span class="right">{} {}</span>)",
                  stacked_bar(seconds, calls.front().seconds(), "70", 10), readable_percent(share)),
         seconds_cell(call.communicating_seconds), seconds_cell(call.waiting_seconds),
         Html::of(R"(<span title="least: {}; most: {}">{} to {}</span>)",
                  bin_text(call.spread.least_rank, profile.ranks_per_bin, ranks),
                  bin_text(call.spread.most_rank, profile.ranks_per_bin, ranks),
                  readable_seconds(call.spread.least_seconds),
                  readable_seconds(call.spread.most_seconds)),
         seconds_cell(call.computing_before_seconds), Html::text(with_commas(call.count)),
         Html::text(readable_bytes(call.sent_bytes))});
  }
  Html html = table.html();
  if (listed > calls.size()) {
    html.add("<p class=\"remark\">The JSON report has {} more, of less or no time.</p>",
             listed - calls.size());
  }
  return html;
}

}  // namespace

std::string bin_text(std::uint64_t first, std::uint64_t width, std::uint64_t ranks) {
  const std::uint64_t last = std::min(first + width, ranks) - 1;
  return first == last ? fmt::format("rank {}", first) : fmt::format("ranks {} to {}", first, last);
}

Html time_sections(const ReportedProfile& profile, std::uint64_t ranks) {
  std::string remark = "Times are means over all ranks; calls and bytes are totals.";
  if (profile.ranks_per_bin > 1) {
    remark +=
        fmt::format(" The spread is between bins of {} ranks.", with_commas(profile.ranks_per_bin));
  }
  Html html = overall_section(profile);
  html += ranks_section(profile, ranks);
  html += section("sites", "By call site", remark, calls_table(profile.sites, profile, ranks));
  html += section("calls", "By MPI call", "", calls_table(profile.calls, profile, ranks));
  return html;
}

}  // namespace mupi::cli

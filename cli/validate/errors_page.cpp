#include <algorithm>
#include <map>

#include "cli/report/plot.hpp"
#include "cli/validate/row_errors.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

using RowCurves = std::map<std::pair<int, int>, std::vector<const PredictedRow*>>;

// An operation's rows, with a curve by size for each count of nodes and ranks. An operation that
// has no size gets one curve, by ranks.
class OperationChart {
 public:
  explicit OperationChart(const std::vector<const PredictedRow*>& rows)
      : by_ranks_(rows.front()->measured.operation == "barrier") {
    for (const PredictedRow* row : rows) {
      const MeasuredRow& measured = row->measured;
      curves_[by_ranks_ ? std::pair(0, 0) : std::pair(measured.nodes, measured.ranks)].push_back(
          row);
      places_.push_back(place_of(*row));
      times_.insert(times_.end(), {measured.seconds, row->seconds});
    }
  }

  [[nodiscard]] Html html() const {
    const auto [least, most] = std::ranges::minmax(times_);
    Plot plot(504, 340, across_axis(),
              Axis::logarithmic(least, most, [](double time) { return readable_seconds(time); }));
    Words labels;
    for (const auto& [shape, rows] : curves_) {
      plot.add(curve(plot, rows, series_color(labels.size())));
      labels.push_back(
          fmt::format("{} on {}", counted(shape.second, "rank"), counted(shape.first, "node")));
    }
    return Html::of("{}{}", plot.html("Measured and predicted times"),
                    by_ranks_ ? Html() : legend(labels));
  }

 private:
  // An empty message lies to the left of one byte.
  [[nodiscard]] double place_of(const PredictedRow& row) const {
    return by_ranks_ ? row.measured.ranks : std::max(0.5, static_cast<double>(row.measured.bytes));
  }

  [[nodiscard]] Axis across_axis() const {
    const auto [least, most] = std::ranges::minmax(places_);
    Axis axis{.low = least / 1.5,
              .high = most * 1.5,
              .is_logarithmic = true,
              .ticks = {},
              .title = by_ranks_ ? "ranks" : "size"};
    for (std::uint64_t tick = 1; static_cast<double>(tick) <= axis.high; tick *= 2) {
      const auto value = static_cast<double>(tick);
      if (value >= axis.low &&
          (axis.ticks.empty() ||
           axis.fraction(value) - axis.fraction(axis.ticks.back().value) > 0.15)) {
        axis.ticks.push_back({value, by_ranks_ ? with_commas(tick) : readable_bytes(tick)});
      }
    }
    return axis;
  }

  [[nodiscard]] Html curve(const Plot& plot, const std::vector<const PredictedRow*>& rows,
                           const std::string& color) const {
    Html line;
    Html dots;
    for (const PredictedRow* row : rows) {
      const MeasuredRow& measured = row->measured;
      const double x = plot.x(place_of(*row));
      line.add("{:.1f},{:.1f} ", x, plot.y(row->seconds));
      if (rows.size() == 1) {
        line.add("{0:.1f},{2:.1f} {1:.1f},{2:.1f} ", x - 6, x + 6, plot.y(row->seconds));
      }
      dots.add(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.5"><title>{}, {}: measured {}, )"
               "predicted {} ({:+.0f}%, {})</title></circle>",
               x, plot.y(measured.seconds), counted(measured.ranks, "rank"),
               readable_bytes(measured.bytes), readable_seconds(measured.seconds),
               readable_seconds(row->seconds), 100 * row->error_of(row->seconds),
               method_name(row->method));
    }
    return Html::of(R"(<g style="fill:{0}"><polyline points="{1}" fill="none" )"
                    "style=\"stroke:{0}\" stroke-width=\"1.5\"/>{2}</g>\n",
                    color, line, dots);
  }

  bool by_ranks_;
  RowCurves curves_;
  std::vector<double> places_;
  std::vector<double> times_;
};

Html error_table_html(const ErrorTable& errors) {
  std::vector<Table::Column> columns;
  for (const std::string& heading : errors.headings) {
    columns.push_back({heading, columns.empty() ? Table::Align::left : Table::Align::right});
  }
  Table table(columns);
  for (const Words& row : errors.rows) {
    std::vector<Html> cells;
    for (const std::string& cell : row) {
      cells.push_back(Html::text(cell));
    }
    table.add_row(cells);
  }
  return Html::of("<div><h2>By {}</h2>{}</div>", errors.headings.front(), table.html());
}

}  // namespace

std::string errors_page(std::span<const PredictedRow> rows, const std::string& subject) {
  std::map<std::string, std::vector<const PredictedRow*>> by_operation;
  for (const PredictedRow& row : rows) {
    if (row.method != PredictedRow::Method::left_out) {
      by_operation[operation_label(row.measured)].push_back(&row);
    }
  }
  Html charts;
  int number = 0;
  for (const auto& [label, own_rows] : by_operation) {
    charts += section(fmt::format("chart{}", ++number), label,
                      "Dots are measured, and lines predicted.", OperationChart(own_rows).html());
  }
  Html tables;
  for (const ErrorTable& table : error_tables(rows)) {
    tables += error_table_html(table);
  }
  return whole_page(
      "Predicted against measured", Html::text(subject), error_findings(rows),
      Html::of("<div class=\"pair\" style=\"grid-template-columns:"
               "repeat(auto-fill,minmax(min(440px,100%),1fr))\">{}{}</div>\n"
               "<p class=\"remark\">The bias is the median error with its sign: below zero, "
               "predictions are too fast. The rule of thumb predicts 8 nodes and more from the "
               "times on 2 and 4.</p>\n",
               charts, tables));
}

}  // namespace mupi::cli

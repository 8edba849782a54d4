#include "cli/calibrate/rows.hpp"

#include <algorithm>
#include <tuple>

#include "cli/calibrate/log_rows.hpp"
#include "cli/calibrate/operation_table.hpp"
#include "cli/machine/curve.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/statistics.hpp"
#include "cli/support/text_file.hpp"

namespace mupi::cli {
namespace {

constexpr std::size_t most_measurement_bytes = std::size_t{1} << 20;

auto series_of(const MeasuredRow& row) {
  return std::tie(row.operation, row.algorithm, row.nodes, row.ranks);
}

std::optional<MeasuredRows> unmerged_rows(const std::string& text, const std::string& file_name) {
  const BenchmarkLog log = split_log(text, file_name);
  if (!log.runs.empty()) {
    return rows_of_log(log, text, file_name);
  }
  if (std::optional<MeasuredRows> table = parse_operation_table(text, file_name)) {
    return table;
  }
  if (log.job.nodes || log.job.nodes_of_pair) {
    return rows_of_ping_pong(log.job, text, file_name);
  }
  return std::nullopt;
}

void check_sizes(const std::vector<MeasuredRow>& merged) {
  for (std::size_t index = most_curve_points; index < merged.size(); ++index) {
    if (const MeasuredRow& row = merged[index];
        same_series(row, merged[index - most_curve_points])) {
      refuse("{} on {} ranks has more than the limit of {} sizes", row.operation, row.ranks,
             most_curve_points);
    }
  }
}

}  // namespace

bool same_series(const MeasuredRow& left, const MeasuredRow& right) {
  return series_of(left) == series_of(right);
}

void merge_repeats(std::vector<MeasuredRow>& rows) {
  std::ranges::sort(rows, {}, [](const MeasuredRow& row) {
    return std::tuple_cat(series_of(row), std::tie(row.bytes));
  });
  std::vector<MeasuredRow> merged;
  for (auto row = rows.begin(); row != rows.end();) {
    MeasuredRow& first = merged.emplace_back(*row);
    std::vector<double> times;
    for (; row != rows.end() && same_series(*row, first) && row->bytes == first.bytes; ++row) {
      times.push_back(row->seconds);
    }
    first.seconds = quantile(times, 0.5);
  }
  rows = std::move(merged);
}

std::string read_measurements(const std::string& path) {
  return read_text_file(path, most_measurement_bytes);
}

std::optional<MeasuredRows> parse_rows(const std::string& text, const std::string& file_name) {
  std::optional<MeasuredRows> measured = unmerged_rows(text, file_name);
  if (measured) {
    merge_repeats(measured->rows);
    at_place(file_name, [&] { check_sizes(measured->rows); });
  }
  return measured;
}

std::optional<MeasuredRows> read_rows(const std::string& path) {
  return parse_rows(read_measurements(path), path);
}

MeasuredRows rows_of_any_table(const std::string& text, const std::string& file_name) {
  if (std::optional<MeasuredRows> measured = parse_rows(text, file_name)) {
    return std::move(*measured);
  }
  return rows_of_ping_pong({}, text, file_name);
}

}  // namespace mupi::cli

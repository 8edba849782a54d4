#include "cli/calibrate/timing_table.hpp"

#include <cmath>
#include <map>

#include "cli/calibrate/table_cells.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/statistics.hpp"
#include "cli/support/text_file.hpp"

namespace mupi::cli {
namespace {

constexpr std::size_t most_table_bytes = std::size_t{1} << 20;

// NetPIPE's file has no header: a size, a rate, and a time in the last column. The unit of the time
// is the one that agrees with the rate: seconds with Mbps, or microseconds with Gbps.
std::optional<double> netpipe_time_unit(const TableLayout& table) {
  if (table.header_line != 0 || table.size.index != 0 || table.time.index < 2) {
    return std::nullopt;
  }
  const TableRow& row = table.rows.back();
  const double bits = 8 * ColumnReader(table, 0, true).number(row);
  const double rate_by_time = ColumnReader(table, 1, false).number(row) *
                              ColumnReader(table, table.time.index, false).number(row);
  if (table.time.index == 2) {
    return std::abs((rate_by_time * 1e6 / bits) - 1) < 0.15 ? std::optional(1.0) : std::nullopt;
  }
  return std::abs((rate_by_time * 1e3 / bits) - 1) < 0.15 ? std::optional(1e-6) : std::nullopt;
}

}  // namespace

std::vector<Timing> parse_timing_table(const std::string& text, const std::string& file_name) {
  TableLayout table = find_table(text, file_name);
  if (!table.time.unit && !table.rows.empty()) {
    table.time.unit = at_place(row_place(file_name, table.rows.back().line),
                               [&] { return netpipe_time_unit(table); });
  }

  const TableCells cells(table, file_name);
  std::map<std::size_t, std::vector<double>> seconds_by_size;
  for (const TableRow& row : table.rows) {
    at_place(row_place(file_name, row.line), [&] {
      const std::size_t bytes = cells.bytes(row);
      seconds_by_size[bytes].push_back(cells.time(row).in_seconds());
      if (seconds_by_size.size() > most_curve_points) {
        refuse("the table has more than the limit of {} sizes", most_curve_points);
      }
    });
  }
  if (seconds_by_size.size() < 2) {
    refuse("{}: a table needs at least two sizes",
           row_place(file_name, table.rows.empty() ? table.header_line : table.rows.back().line));
  }

  std::vector<Timing> timings;
  timings.reserve(seconds_by_size.size());
  for (const auto& [bytes, seconds] : seconds_by_size) {
    timings.push_back({.bytes = bytes, .time = Duration::seconds(quantile(seconds, 0.5))});
  }
  return timings;
}

std::vector<Timing> read_timing_table(const std::string& path) {
  return parse_timing_table(read_text_file(path, most_table_bytes), path);
}

}  // namespace mupi::cli

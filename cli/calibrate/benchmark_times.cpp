#include "cli/calibrate/benchmark_times.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include <algorithm>

#include "cli/calibrate/operations.hpp"
#include "cli/calibrate/table_cells.hpp"
#include "cli/calibrate/table_fields.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/units.hpp"

namespace mupi::cli {
namespace {

// Messages a second have more digits than megabytes a second.
std::optional<Column> find_rate_column(const Words& titles) {
  for (const char* unit : {"messages/s", "mb/s"}) {
    for (std::size_t index = 0; index < titles.size(); ++index) {
      if (absl::StrContains(absl::AsciiStrToLower(titles[index]), unit)) {
        Column column;
        column.index = index;
        column.title = unit;
        return column;
      }
    }
  }
  return std::nullopt;
}

bool is_bare_number(const std::string& field) {
  return looks_numeric(field) && field.find_first_not_of("0123456789.,'") == std::string::npos;
}

class RunReader {
 public:
  RunReader(const BenchmarkRun& run, const std::string& file_name, Words& warnings)
      : run_(run),
        operation_(run.operation.value_or("")),
        file_name_(file_name),
        warnings_(warnings) {}

  std::vector<Timing> read(int pairs) {
    find_rows();
    const TableCells cells(table_, file_name_);
    const ColumnReader figures(table_, table_.time.index, false);
    std::vector<Timing> timings;
    for (const TableRow& row : table_.rows) {
      at_place(row_place(file_name_, row.line), [&] {
        const std::size_t bytes = operation_ == "barrier" ? 0 : cells.bytes(row);
        // Libraries return at once from an empty collective, and a slow rate is printed as 0.00.
        if (operation_ == "stream") {
          if (const double rate = figures.number(row); rate != 0 && bytes != 0) {
            timings.push_back({.bytes = bytes, .time = time_at_rate(rate, bytes, pairs)});
          }
        } else if (bytes != 0 || operation_ == "barrier" || !is_collective(operation_)) {
          timings.push_back({.bytes = bytes, .time = cells.time(row)});
        }
      });
    }
    if (timings.empty()) {
      warn(run_.title_line, "this benchmark printed no times");
    }
    return timings;
  }

 private:
  void warn(std::size_t line, const std::string& problem) {
    warnings_.push_back(fmt::format("{}: {}", printable(row_place(file_name_, line)), problem));
  }

  // The rate is that of all pairs together.
  [[nodiscard]] Duration time_at_rate(double rate, std::size_t bytes, int pairs) const {
    if (rate < 0) {
      refuse("the rate {} is not more than zero", rate);
    }
    const double messages =
        table_.time.title == "mb/s" ? rate * 1e6 / static_cast<double>(bytes) : rate;
    return parse_latency(fmt::format("{}s", pairs / messages));
  }

  bool read_header(const std::string& line, std::size_t number) {
    Words titles = split_fields(line, ' ');
    std::erase(titles, "#");
    const auto size = find_size_column(titles);
    const auto time = operation_ == "stream" ? find_rate_column(titles) : find_time_column(titles);
    if (!time || (!size && operation_ != "barrier") || (operation_ != "stream" && !time->unit) ||
        !absl::StrContains(line, '#') || std::ranges::any_of(titles, looks_numeric)) {
      return false;
    }
    table_.header_line = number;
    table_.titles = titles;
    table_.size = size.value_or(Column());
    table_.time = *time;
    return true;
  }

  // Whether a line that follows other output still belongs to the table.
  [[nodiscard]] bool resumes_table(const Words& fields) const {
    if (fields.size() != table_.titles.size() || !is_bare_number(fields[table_.time.index])) {
      return false;
    }
    const auto order = [](const std::string& digits) { return std::pair(digits.size(), digits); };
    return table_.rows.empty() ||
           (operation_ != "barrier" && order(fields[0]) > order(table_.rows.back().fields[0]));
  }

  void find_rows() {
    bool is_unbroken = false;
    std::size_t number = run_.title_line;
    for (const std::string& line : run_.lines) {
      ++number;
      Words fields = split_fields(line, ' ');
      if (fields.empty() || !is_bare_number(fields[0]) || facts_in_line(line)) {
        is_unbroken = table_.rows.empty() && read_header(line, number);
      } else if (table_.header_line != 0 && (is_unbroken || resumes_table(fields))) {
        is_unbroken = add_row({.line = number, .fields = std::move(fields)});
      }
    }
  }

  // Returns whether another row may follow at once.
  bool add_row(TableRow row) {
    const std::size_t columns = table_.titles.size();
    if (row.fields.size() == columns) {
      table_.rows.push_back(std::move(row));
      return operation_ != "barrier";
    }
    if (row.fields.size() > columns && std::ranges::all_of(row.fields, is_bare_number)) {
      refuse("{}: the table has {} columns, and this row has {}", row_place(file_name_, row.line),
             columns, row.fields.size());
    }
    warn(row.line, "this is not a whole row, so it is left out");
    return false;
  }

  const BenchmarkRun& run_;
  std::string operation_;
  const std::string& file_name_;
  Words& warnings_;
  TableLayout table_;
};

}  // namespace

std::vector<Timing> benchmark_times(const BenchmarkRun& run, int pairs,
                                    const std::string& file_name, Words& warnings) {
  return RunReader(run, file_name, warnings).read(pairs);
}

}  // namespace mupi::cli

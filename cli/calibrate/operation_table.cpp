#include "cli/calibrate/operation_table.hpp"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <cmath>

#include "cli/calibrate/operations.hpp"
#include "cli/calibrate/run_shape.hpp"
#include "cli/calibrate/table_cells.hpp"
#include "cli/calibrate/table_fields.hpp"
#include "cli/support/failure.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

using ColumnIndex = std::optional<std::size_t>;

// Letter case, marks and a leading "number of" do not count.
ColumnIndex column_titled(const TableLayout& table, const Words& names) {
  ColumnIndex found;
  for (std::size_t index = 0; index < table.titles.size(); ++index) {
    std::string title = absl::AsciiStrToLower(table.titles[index]);
    std::erase_if(title, [](char letter) { return !absl::ascii_isalnum(letter); });
    const auto fits = [&](const std::string& name) {
      return std::ranges::any_of(Words{"", "n", "num", "numberof", "mpi"},
                                 [&](const std::string& start) { return title == start + name; });
    };
    if (std::ranges::any_of(names, fits)) {
      if (found) {
        refuse("the columns {} and {} fit equally; keep one of them",
               in_quotes(table.titles[*found]), in_quotes(table.titles[index]));
      }
      found = index;
    }
  }
  return found;
}

class CountColumn {
 public:
  CountColumn(const TableLayout& table, ColumnIndex index, std::string name)
      : index_(index), reader_(table, index.value_or(0), true), name_(std::move(name)) {}

  // Without such a column, the table is of ping-pongs, and the count is 2.
  [[nodiscard]] int count(const TableRow& row) const {
    if (!index_) {
      return 2;
    }
    const std::string cell = row.cell(*index_);
    const bool is_number = looks_numeric(cell) && absl::ascii_isdigit(cell.back());
    const double number = is_number ? reader_.number(row) : 0;
    if (number < 1 || number > most_measured_ranks || number != std::floor(number)) {
      refuse("{} is not a number of {} from 1 to {}", in_quotes(cell), name_,
             with_commas(most_measured_ranks));
    }
    return static_cast<int>(number);
  }

 private:
  ColumnIndex index_;
  ColumnReader reader_;
  std::string name_;
};

struct OperationColumns {
  ColumnIndex operation;
  ColumnIndex nodes;
  ColumnIndex ranks;
  ColumnIndex algorithm;

  explicit OperationColumns(const TableLayout& table)
      : operation(column_titled(table, {"operation", "op", "collective", "benchmark"})),
        nodes(column_titled(table, {"nodes"})),
        ranks(column_titled(table, {"ranks", "processes", "procs", "tasks", "np"})),
        algorithm(column_titled(table, {"algorithm"})) {}

  [[nodiscard]] bool names_other_operations(const TableLayout& table) const {
    return operation && std::ranges::any_of(table.rows, [&](const TableRow& row) {
             return operation_named(row.cell(*operation)).value_or("pingpong") != "pingpong";
           });
  }
  // A ping-pong's column "nodes" may hold their names.
  [[nodiscard]] bool counts_nodes(const TableLayout& table) const {
    return nodes && std::ranges::any_of(table.rows, [&](const TableRow& row) {
             return looks_numeric(row.cell(*nodes));
           });
  }
};

std::string read_operation(const std::string& cell) {
  const std::optional<std::string> operation = operation_named(cell);
  if (!operation) {
    refuse("{} is not an operation; write {}", in_quotes(cell), one_of(operation_names()));
  }
  return *operation;
}

void check_shape(const MeasuredRow& row) {
  if (row.nodes > row.ranks) {
    refuse("{} cannot fill {} nodes; give the ranks of all nodes together",
           counted(row.ranks, "rank"), row.nodes);
  }
  if (row.operation == "pingpong" && row.ranks != 2) {
    refuse("a pingpong has 2 ranks, not {}; a column 'operation' can name another", row.ranks);
  }
  if (row.operation == "stream" && (row.ranks % 2 != 0 || row.nodes > 2)) {
    refuse("a stream has pairs of ranks on 1 or 2 nodes, not {} on {}", row.ranks, row.nodes);
  }
  if (!is_collective(row.operation) && !row.algorithm.empty()) {
    refuse("a {} has no algorithm, but this row names {}", row.operation, in_quotes(row.algorithm));
  }
}

}  // namespace

std::optional<MeasuredRows> parse_operation_table(const std::string& text,
                                                  const std::string& file_name) {
  const TableLayout table = find_table(text, file_name);
  const std::string header = row_place(file_name, table.header_line);
  const OperationColumns columns = at_place(header, [&] { return OperationColumns(table); });
  if (columns.names_other_operations(table)) {
    if (!columns.nodes || !columns.ranks) {
      refuse("{}: this header names no column of {}; write 'operation,nodes,ranks,bytes,time (us)'",
             header, columns.nodes ? "ranks" : "nodes");
    }
  } else if (!columns.counts_nodes(table)) {
    return std::nullopt;
  }

  const TableCells cells(table, file_name);
  const CountColumn nodes(table, columns.nodes, "nodes");
  const CountColumn ranks(table, columns.ranks, "ranks");
  MeasuredRows measured;
  for (const TableRow& row : table.rows) {
    at_place(row_place(file_name, row.line), [&] {
      MeasuredRow read{.operation = columns.operation ? read_operation(row.cell(*columns.operation))
                                                      : "pingpong",
                       .nodes = nodes.count(row),
                       .ranks = ranks.count(row),
                       .bytes = cells.bytes(row),
                       .seconds = cells.time(row).in_seconds(),
                       .algorithm = columns.algorithm
                                        ? absl::AsciiStrToLower(row.cell(*columns.algorithm))
                                        : ""};
      read.bytes = read.operation == "barrier" ? 0 : read.bytes;
      read.algorithm = read.algorithm == "default" ? "" : read.algorithm;
      check_shape(read);
      if (read.operation == "pingpong" && read.nodes == 2 && read.seconds < least_network_seconds &&
          measured.warnings.empty()) {
        measured.warnings.push_back(fmt::format(
            "{}: a ping-pong of {} is too fast for a network; were its ranks on one node?",
            printable(row_place(file_name, row.line)), readable_seconds(read.seconds)));
      }
      measured.rows.push_back(std::move(read));
    });
  }
  return measured;
}

}  // namespace mupi::cli

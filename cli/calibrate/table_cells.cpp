#include "cli/calibrate/table_cells.hpp"

#include <algorithm>

#include "cli/support/failure.hpp"
#include "cli/support/units.hpp"

namespace mupi::cli {
namespace {

Words column_cells(const TableLayout& table, std::size_t index) {
  Words found;
  for (const TableRow& row : table.rows) {
    found.push_back(row.cell(index));
  }
  return found;
}

}  // namespace

std::string row_place(const std::string& file_name, std::size_t line) {
  return fmt::format("{}:{}", file_name, line);
}

ColumnReader::ColumnReader(const TableLayout& table, std::size_t index, bool are_whole)
    : index_(index), style_(column_cells(table, index), are_whole, table.separator) {}

std::string ColumnReader::quantity(const TableRow& row, std::optional<double> unit,
                                   std::string_view base) const {
  const std::string text = style_.plain(row.cell(index_));
  const Quantity quantity = split_quantity(text);
  return quantity.unit.empty() && unit ? fmt::format("{}{}", quantity.number * *unit, base) : text;
}

double ColumnReader::number(const TableRow& row) const {
  return split_quantity(style_.plain(row.cell(index_))).number;
}

TableCells::TableCells(const TableLayout& table, const std::string& file_name)
    : table_(table),
      sizes_(table, table.size.index, table.size.unit.value_or(1) == 1),
      times_(table, table.time.index, false) {
  for (const Column* column : {&table.size, &table.time}) {
    if (!column->rival.empty()) {
      refuse("{}: the columns {} and {} fit equally; keep one of them",
             row_place(file_name, table.header_line), in_quotes(column->title),
             in_quotes(column->rival));
    }
  }
}

std::size_t TableCells::bytes(const TableRow& row) const {
  return parse_size(sizes_.quantity(row, table_.size.unit, "B"));
}

Duration TableCells::time(const TableRow& row) const {
  const std::string text = times_.quantity(row, table_.time.unit, "s");
  const Quantity time = split_quantity(text);
  if (time.number <= 0) {
    refuse("the time {} is not more than zero", in_quotes(row.cell(table_.time.index)));
  }
  if (time.unit.empty()) {
    refuse("the time {} has no unit; {} a header such as 'bytes,time (us)'",
           in_quotes(row.cell(table_.time.index)),
           table_.header_line != 0 ? "name it in" : "put above the rows");
  }
  return std::max(parse_latency(text) / (table_.time.is_round_trip ? 2 : 1),
                  Duration::picoseconds(1));
}

}  // namespace mupi::cli

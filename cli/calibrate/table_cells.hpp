// Reads the numbers of a table's rows, in the units and the style of their columns.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "cli/calibrate/number_style.hpp"
#include "cli/calibrate/table_layout.hpp"
#include "engine/time.hpp"

namespace mupi::cli {

// "file:line"
std::string row_place(const std::string& file_name, std::size_t line);

class ColumnReader {
 public:
  ColumnReader(const TableLayout& table, std::size_t index, bool are_whole);

  // With the column's unit in place of a missing one. `base` is the unit of that unit.
  [[nodiscard]] std::string quantity(const TableRow& row, std::optional<double> unit,
                                     std::string_view base) const;
  [[nodiscard]] double number(const TableRow& row) const;

 private:
  std::size_t index_;
  NumberStyle style_;
};

class TableCells {
 public:
  // Refuses a table in which two columns could be the size, or two the time.
  TableCells(const TableLayout& table, const std::string& file_name);

  [[nodiscard]] std::size_t bytes(const TableRow& row) const;
  // Half of a round trip.
  [[nodiscard]] Duration time(const TableRow& row) const;

 private:
  const TableLayout& table_;
  ColumnReader sizes_;
  ColumnReader times_;
};

}  // namespace mupi::cli

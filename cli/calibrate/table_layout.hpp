// Finds the rows and columns of a table of message times among the other lines of its file.
#pragma once

#include <string>
#include <vector>

#include "cli/calibrate/column_titles.hpp"

namespace mupi::cli {

struct TableRow {
  std::size_t line = 0;  // From 1.
  Words fields;

  [[nodiscard]] std::string cell(std::size_t index) const {
    return index < fields.size() ? fields[index] : "";
  }
};

struct TableLayout {
  char separator = ' ';
  std::size_t header_line = 0;  // Zero if it has none.
  Words titles;
  Column size;
  Column time;
  std::vector<TableRow> rows;  // Each has both columns.
};

// Passes over banners, comments, blank rows and closing remarks, but refuses any other line that is
// no row. Of IMB's output it takes the PingPong section.
TableLayout find_table(const std::string& text, const std::string& file_name);

}  // namespace mupi::cli

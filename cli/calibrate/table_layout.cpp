#include "cli/calibrate/table_layout.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "cli/calibrate/table_fields.hpp"
#include "cli/calibrate/table_lines.hpp"
#include "cli/support/failure.hpp"

namespace mupi::cli {
namespace {

constexpr std::string_view table_separators = ";\t,| ";

bool is_comment(const std::string& line) {
  const std::size_t first = line.find_first_not_of(" \t\"");
  return first != std::string::npos && line[first] == '#';
}

std::string without_hash(const std::string& line) {
  return line.substr(line.starts_with('#') ? 1 : 0);
}

// A blank row, a spreadsheet's empty one, or a rule under the header.
bool is_blank(const std::string& line) {
  return line.find_first_not_of(" \t,;|\"-=:+_") == std::string::npos;
}

class TableFinder {
 public:
  TableFinder(const std::string& text, std::string file_name)
      : lines_(table_lines(text)), file_name_(std::move(file_name)) {}

  TableLayout find() {
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      check_line(index);
    }
    keep_ping_pong_section();
    const std::size_t first_row = find_header();
    read_rows(table_.header_line != 0 ? first_row : assume_columns());
    return std::move(table_);
  }

 private:
  [[noreturn]] void refuse_line(std::size_t index, const std::string& problem) const {
    refuse("{}:{}: {}", file_name_, index + 1, problem);
  }

  // OSU's other tests print the same header as osu_latency, under another title.
  void check_line(std::size_t index) const {
    if (lines_[index].size() > longest_table_line) {
      refuse_line(index,
                  fmt::format("the line is longer than the limit of {} bytes", longest_table_line));
    }
    const Words words =
        absl::StrSplit(absl::AsciiStrToLower(lines_[index]), ' ', absl::SkipEmpty());
    if (words.size() > 4 && words[0] == "#" && words[1] == "osu" &&
        std::ranges::find(words, "test") != words.end() &&
        (words[3] != "latency" || absl::StrContains(words[2], "_")) &&
        !(words[3].starts_with("multi") && words[4] == "latency")) {
      refuse_line(index, "this is the output of another test than osu_latency");
    }
  }

  void keep_ping_pong_section() {
    std::optional<std::size_t> first_section;
    bool wanted = true;
    bool found = false;
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      const Words words = split_fields(absl::AsciiStrToLower(lines_[index]), ' ');
      if (words.size() == 3 && words[0] == "#" && words[1] == "benchmarking") {
        first_section = first_section.value_or(index);
        wanted = words[2] == "pingpong" || words[2] == "multi-pingpong";
        found = found || wanted;
      }
      if (!wanted) {
        lines_[index].clear();
      }
    }
    if (first_section && !found) {
      refuse_line(*first_section, "this output of IMB has no PingPong section");
    }
  }

  // Sets the columns, and how many there are, if the line is a header.
  static std::size_t read_header(const std::string& line, TableLayout& table) {
    const std::string titles = without_hash(line);
    for (const char separator : table_separators) {
      const Words fields = split_fields(titles, separator);
      const auto size = find_size_column(fields);
      const auto time = find_time_column(fields);
      if (size && time && std::ranges::none_of(fields, looks_numeric)) {
        table.separator = separator;
        table.titles = fields;
        table.size = *size;
        table.time = *time;
        return fields.size();
      }
    }
    return 0;
  }

  // Takes the last line before the first row that reads as a header, and returns that row's index.
  std::size_t find_header() {
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      if (const std::size_t columns = read_header(lines_[index], table_)) {
        table_.header_line = index + 1;
        columns_ = columns;
      } else if (table_.header_line != 0 && !is_comment(lines_[index]) &&
                 !is_blank(lines_[index])) {
        if (separator_suits(lines_[index])) {
          return index;
        }
        table_.header_line = 0;
      }
    }
    table_.header_line = 0;
    return lines_.size();
  }

  // Whether the line may be a row under the header. One may have tabs and the other spaces.
  bool separator_suits(const std::string& line) {
    const std::size_t between_tabs = split_fields(line, '\t').size();
    if (table_.separator == '\t' && between_tabs != columns_ &&
        (between_tabs == 1 || split_fields(line, ' ').size() == columns_)) {
      table_.separator = ' ';
    }
    return std::ranges::any_of(split_fields(line, table_.separator), looks_numeric);
  }

  // Without a header, the size comes first and the time last. Returns the first row's index.
  std::size_t assume_columns() {
    for (std::size_t index = 0; index < lines_.size(); ++index) {
      for (const char separator : table_separators) {
        const Words fields = split_fields(lines_[index], separator);
        const bool is_netpipe_screen = separator == ' ' && fields.size() > 2 &&
                                       fields[0].ends_with(':') && fields[1].ends_with("bytes");
        if (is_netpipe_screen ||
            (fields.size() >= 2 && std::ranges::all_of(fields, looks_numeric))) {
          refuse_unknown_header(index, separator, fields.size());
          table_ = {};
          table_.separator = separator;
          table_.size.index = is_netpipe_screen ? 1 : 0;
          table_.time.index = fields.size() - 1;
          columns_ = fields.size();
          return index;
        }
      }
    }
    refuse_line(0, "the file has no rows of a size and a time");
  }

  // A header such as "size (doubles),time" must not be passed over as a banner.
  void refuse_unknown_header(std::size_t first_row, char separator, std::size_t columns) const {
    std::size_t index = first_row;
    while (index > 0 && is_blank(lines_[index - 1])) {
      --index;
    }
    const Words titles =
        index > 0 ? split_fields(without_hash(lines_[index - 1]), separator) : Words();
    if (titles.size() == columns && (find_size_column(titles) || find_time_column(titles))) {
      refuse_line(index - 1,
                  fmt::format("this header names no column of {}; write, say, 'bytes,time (us)'",
                              find_size_column(titles) ? "times" : "sizes"));
    }
  }

  static bool has_number(const Words& fields, const Column& column) {
    return column.index < fields.size() && looks_numeric(fields[column.index]);
  }

  // Between separators, the cells that we do not read may be empty.
  void check_row(const Words& fields) const {
    if (fields.size() > columns_ || (table_.separator == ' ' && fields.size() != columns_)) {
      refuse("the table has {} columns, and this row has {}", columns_, fields.size());
    }
    for (const Column* column : {&table_.size, &table_.time}) {
      if (column->index >= fields.size() || fields[column->index].empty()) {
        refuse("this row has no {}", column == &table_.size ? "size" : "time");
      }
    }
  }

  void read_rows(std::size_t first) {
    std::optional<std::size_t> remark;  // Text is allowed only after the last row.
    for (std::size_t index = first; index < lines_.size(); ++index) {
      const std::string& line = lines_[index];
      if (TableLayout other; read_header(line, other) != 0) {
        refuse_line(index, "a second table starts here; keep one table in a file");
      }
      if (is_comment(line) || is_blank(line)) {
        continue;
      }
      Words fields = split_fields(line, table_.separator);
      if (!has_number(fields, table_.size) && !has_number(fields, table_.time) &&
          (fields.empty() || !looks_numeric(fields[0]))) {
        remark = remark.value_or(index);
      } else if (remark) {
        refuse_line(*remark, "this line is not a row of the table; start a remark with #");
      } else {
        at_place(fmt::format("{}:{}", file_name_, index + 1), [&] { check_row(fields); });
        table_.rows.push_back({.line = index + 1, .fields = std::move(fields)});
      }
    }
  }

  Words lines_;
  std::string file_name_;
  TableLayout table_;
  std::size_t columns_ = 0;
};

}  // namespace

TableLayout find_table(const std::string& text, const std::string& file_name) {
  return TableFinder(text, file_name).find();
}

}  // namespace mupi::cli

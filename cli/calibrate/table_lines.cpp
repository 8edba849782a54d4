#include "cli/calibrate/table_lines.hpp"

#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "cli/support/units.hpp"

namespace mupi::cli {
namespace {

std::string without_colors(const std::string& text) {
  std::string plain;
  for (std::size_t index = 0; index < text.size(); ++index) {
    if (text.compare(index, 2, "\x1b[") == 0) {
      const std::size_t end = text.find_first_not_of("0123456789;", index + 2);
      if (end != std::string::npos && text[end] == 'm') {
        index = end;
        continue;
      }
    }
    plain += text[index];
  }
  return plain;
}

bool is_sample_without_time(const std::string& line) {
  return absl::StrContains(line, "time-out.") || absl::StrContains(line, "out-of-mem.") ||
         absl::StrContains(line, "int-overflow.");
}

// "25:  1.024 KB  90000 times -->  3.2 Gbps  in  2.56 usecs". Its kilobyte has 1,000 bytes, and
// the point is always a decimal mark. A row that was cut short has no time.
std::optional<std::string> netpipe5_row(const std::string& line) {
  const Words words = absl::StrSplit(line, absl::ByAnyChar(" \t"), absl::SkipEmpty());
  double size = 0;
  if (words.size() < 6 || words[4] != "times" || words[5] != "-->" || !words[2].ends_with('B') ||
      !bytes_in_unit(words[2]) || !absl::SimpleAtod(words[1], &size)) {
    return std::nullopt;
  }
  return fmt::format("{:.0f}B,{}", size * bytes_in_unit(words[2]).value_or(1),
                     words.size() > 10 && words[8] == "in" ? words[9] + words[10] : "");
}

}  // namespace

Words table_lines(const std::string& text) {
  Words lines = absl::StrSplit(
      absl::StrReplaceAll(without_colors(text), {{"\u00a0", " "}, {"\u202f", " "}}), '\n');
  const bool is_netpipe5 = std::ranges::any_of(
      lines, [](const std::string& line) { return netpipe5_row(line).has_value(); });
  for (std::string& line : lines) {
    if (is_netpipe5 && !line.starts_with('#')) {
      line = netpipe5_row(line).value_or("");
    } else if (is_sample_without_time(line)) {
      line.clear();
    }
  }
  return lines;
}

}  // namespace mupi::cli

#include "cli/calibrate/table_fields.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "cli/support/units.hpp"

namespace mupi::cli {
namespace {

bool continues_field(const std::string& field, const std::string& word) {
  static const Words qualifiers{"avg",     "average", "mean", "median", "min",     "max",
                                "message", "msg",     "in",   "tail",   "one-way", "round-trip",
                                "p50",     "p90",     "p95",  "p99",    "transmit"};
  if (looks_numeric(field)) {
    return seconds_in_unit(word) || bytes_in_unit(word);
  }
  if (looks_numeric(word)) {
    return false;
  }
  const std::string last_word = absl::AsciiStrToLower(field.substr(field.rfind(' ') + 1));
  return word.starts_with('(') || word.starts_with('[') || word == "in" ||
         std::ranges::find(qualifiers, last_word) != qualifiers.end();
}

Words split_at_spaces(const std::string& line) {
  Words fields;
  for (const auto piece : absl::StrSplit(line, absl::ByAnyChar(" \t"), absl::SkipEmpty())) {
    const std::string word(piece);
    if (!fields.empty() && continues_field(fields.back(), word)) {
      fields.back() += ' ' + word;
    } else {
      fields.push_back(word);
    }
  }
  return fields;
}

Words split_outside_quotes(const std::string& line, char separator) {
  Words fields(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (letter == separator && !quoted) {
      fields.emplace_back();
    } else {
      fields.back() += letter;
    }
  }
  return fields;
}

}  // namespace

Words split_fields(const std::string& line, char separator) {
  Words fields = separator == ' ' ? split_at_spaces(line) : split_outside_quotes(line, separator);
  for (std::string& field : fields) {
    absl::StripAsciiWhitespace(&field);
  }
  while (!fields.empty() && fields.back().empty()) {
    fields.pop_back();
  }
  return fields;
}

bool looks_numeric(const std::string& field) {
  const std::size_t digit = field.find_first_not_of("+-.,");
  return digit <= 2 && absl::ascii_isdigit(field[digit]);
}

}  // namespace mupi::cli

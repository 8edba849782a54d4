// The contents of a TOML file, read by keys in any letter case, with the file and line in every
// error. Only its source file includes toml++.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/support/failure.hpp"
#include "cli/support/text.hpp"

namespace mupi::cli {

// A key with its value, an element of an array, a whole file, or the value of an option.
struct Entry {
  enum class Shape : unsigned char { scalar, array, table };

  std::string key{};    // See normal_key(). An element has that of its array.
  std::string file{};   // Empty for an option.
  std::string place{};  // "my.toml:12", or empty if the caller names it.
  Shape shape = Shape::scalar;
  std::string text{};          // Of a scalar: a string's contents, or a number's digits.
  std::vector<Entry> parts{};  // Of an array or table, in the order of the file.

  [[nodiscard]] bool is_option() const { return file.empty(); }
  [[noreturn]] void refuse_here(const std::string& problem) const;

  // Requires a table that has no other keys than these.
  void allow_only(const Words& keys) const;
  // Null if the table lacks the key.
  [[nodiscard]] const Entry* find(std::string_view wanted) const;
  // Requires an array.
  [[nodiscard]] const std::vector<Entry>& elements() const;

  // Requires a scalar, and gives its text to the parser.
  auto parsed(const auto& parser) const {
    require(Shape::scalar);
    return place.empty() ? parser(text)
                         : at_place(place + ": " + key, [&] { return parser(text); });
  }

 private:
  void require(Shape wanted) const;
};

// In lower case, with '_' for '-'.
std::string normal_key(std::string_view key);

Entry parse_toml(const std::string& text, const std::string& file_name);

}  // namespace mupi::cli

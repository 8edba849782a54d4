// Reads the settings that a struct declares (libmupi/machine/setting.hpp) from a table.
#pragma once

#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include "cli/machine/collectives_section.hpp"
#include "cli/machine/entry.hpp"
#include "cli/support/text_file.hpp"
#include "cli/support/units.hpp"
#include "libmupi/machine/node.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {

inline std::string parse(const std::string& text, unit::Text) {
  if (text.size() > 1000) {
    refuse("it is longer than the limit of 1,000 bytes");
  }
  if (text.find(unknown_character) != std::string::npos) {
    refuse("it has characters of an unknown encoding; save the file as UTF-8");
  }
  return printable(text);
}

inline std::int64_t parse(const std::string& text, unit::Count unit) {
  return parse_count(std::string(absl::StripAsciiWhitespace(text)), unit.least, unit.most);
}

inline std::size_t parse(const std::string& text, unit::Choice unit) {
  return parse_choice(text, Words(unit.words.begin(), unit.words.end()));
}

inline std::size_t parse(const std::string& text, unit::Size unit) {
  const std::size_t bytes = parse_size(text);
  if (unit.needs_unit_in_file && bytes != 0 && split_quantity(text).unit.empty()) {
    refuse(R"({} has no unit of size; write, say, "512B" or "64KiB")", in_quotes(text));
  }
  if (bytes < unit.least || bytes > unit.most) {
    const auto typed = [](std::size_t bound) {
      return absl::StrReplaceAll(readable_bytes(bound), {{" ", ""}});
    };
    refuse("{} is not from {} to {}", in_quotes(text), typed(unit.least), typed(unit.most));
  }
  return bytes;
}

inline Duration parse(const std::string& text, unit::Cost) { return parse_cost(text); }
inline Duration parse(const std::string& text, unit::Latency) { return parse_latency(text); }
inline double parse(const std::string& text, unit::Bandwidth) {
  return 1e12 / parse_bandwidth(text);
}

inline double parse(const std::string& text, unit::Speed) {
  const auto [number, unit] = split_quantity(text);
  if (!unit.empty() || number < 1e-6 || number > 1e6) {
    refuse("{} is not a factor of the host's speed from 1e-6 to 1e6", in_quotes(text));
  }
  return number;
}

inline std::string parse(const std::string& text, unit::NodeSpeeds) {
  try {
    NodeSpeeds{text};
  } catch (const std::invalid_argument& fault) {
    refuse("{}: {}", in_quotes(text), fault.what());
  }
  return text;
}

inline double parse(const std::string& text, unit::Factor) {
  const auto [number, unit] = split_quantity(text);
  if (!unit.empty() || number < 1e-3 || number > 1e3) {
    refuse("{} is not a factor from 0.001 to 1000", in_quotes(text));
  }
  return number;
}

inline double parse(const std::string& text, unit::Ratio) {
  const Words sides = absl::StrSplit(text, absl::MaxSplits(':', 1));
  const auto [left, left_unit] = split_quantity(sides.front());
  const auto [right, right_unit] = split_quantity(sides.size() == 2 ? sides.back() : "1");
  if (!left_unit.empty() || !right_unit.empty() || right <= 0 || left < right) {
    refuse("{} is not a ratio of at least 1, such as 2 or 3:2", in_quotes(text));
  }
  return left / right;
}

inline double parse(const std::string& text, unit::Percentage) {
  const auto [number, unit] = split_quantity(text);
  if ((unit != "%" && (number != 0 || !unit.empty())) || number < 0 || number > 1000) {
    refuse(R"({} is not a percentage from "0%" to "1000%")", in_quotes(text));
  }
  return number / 100;
}

// Checks the entry, and sets the member. A unit that is more than a single value has an overload.
template <class Unit, class Value>
void read_value(const Entry& entry, Unit unit, Value& value) {
  if constexpr (unit::Is<Unit, unit::Size>) {
    unit.needs_unit_in_file = unit.needs_unit_in_file && !entry.is_option();
  }
  value = static_cast<Value>(entry.parsed([&](const auto& text) { return parse(text, unit); }));
}

inline void read_value(const Entry& entry, unit::Extents unit, std::vector<int>& extents) {
  constexpr std::size_t most_extents = 24;
  const auto add = [&](const std::string& text) { extents.push_back(parse(text, unit)); };
  extents.clear();
  if (entry.shape == Entry::Shape::array) {
    std::ranges::for_each(entry.parts, [&](const Entry& element) { element.parsed(add); });
  } else {
    entry.parsed([&](const std::string& text) {
      const Words pieces = absl::StrSplit(absl::StrReplaceAll(text, {{"×", "x"}, {"X", "x"}}), 'x');
      at_place(in_quotes(text) + " is not like 8x8x4", [&] { std::ranges::for_each(pieces, add); });
    });
  }
  if (extents.empty() || extents.size() > most_extents) {
    entry.refuse_here(fmt::format("{} must have from 1 to {} numbers", entry.key, most_extents));
  }
}

// A curve is applied once all of its level is known.
inline void read_value(const Entry& /*entry*/, unit::Curve, Level& /*level*/) {}

Words keys_of(const auto& section) {
  Words keys;
  for_each_setting(section, [&](const Key& key, auto, auto&) { keys.emplace_back(key.name); });
  return keys;
}

// What the table does not give stays as it was. It may also have the further keys.
void read_value(const Entry& table, unit::Section, auto& section, Words further = {}) {
  std::ranges::move(keys_of(section), std::back_inserter(further));
  table.allow_only(further);
  for_each_setting(section, [&](const Key& key, auto unit, auto& value) {
    if (const Entry* entry = table.find(key.name)) {
      read_value(*entry, unit, value);
    }
  });
}

}  // namespace mupi::cli

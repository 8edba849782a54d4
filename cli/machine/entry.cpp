#include "cli/machine/entry.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <toml++/toml.h>

#include <algorithm>
#include <array>

namespace mupi::cli {
namespace {

// toml++ nests a call for each dot of a key, with no limit of its own.
constexpr std::ptrdiff_t most_dots_in_a_key = 32;

std::string scalar_text(const toml::node& node) {
  if (const auto* text = node.as_string()) {
    return text->get();
  }
  if (const auto* whole = node.as_integer()) {
    return std::to_string(whole->get());
  }
  if (const auto* real = node.as_floating_point()) {
    return fmt::format("{}", real->get());
  }
  if (const auto* truth = node.as_boolean()) {
    return truth->get() ? "true" : "false";
  }
  return "a date";
}

Entry to_entry(const toml::node& node, const std::string& key, const std::string& file_name);

void add_table_parts(const toml::table& table, const std::string& file_name, Entry& entry) {
  std::vector<std::pair<const toml::key*, const toml::node*>> entries;
  for (const auto& [key, value] : table) {
    entries.emplace_back(&key, &value);
  }
  std::ranges::sort(entries, {}, [](const auto& each) {
    return std::pair(each.first->source().begin.line, each.first->source().begin.column);
  });
  for (const auto& [key, value] : entries) {
    entry.parts.push_back(to_entry(*value, normal_key(key->str()), file_name));
  }
}

Entry to_entry(const toml::node& node, const std::string& key, const std::string& file_name) {
  Entry entry{.key = key,
              .file = file_name,
              .place = fmt::format("{}:{}", file_name, node.source().begin.line)};
  if (const toml::table* table = node.as_table()) {
    entry.shape = Entry::Shape::table;
    add_table_parts(*table, file_name, entry);
  } else if (const toml::array* array = node.as_array()) {
    entry.shape = Entry::Shape::array;
    for (const toml::node& element : *array) {
      entry.parts.push_back(to_entry(element, key, file_name));
    }
  } else {
    entry.text = scalar_text(node);
  }
  return entry;
}

// What people who do not know TOML most often get wrong.
std::string_view syntax_hint(const std::string& line) {
  if (line.find("\u201c") != std::string::npos || line.find("\u2018") != std::string::npos) {
    return "; use straight quotes";
  }
  if (line.find_first_of("=[]") == std::string::npos) {
    return "; start a remark with #";
  }
  if (line.find('=') != std::string::npos && line.find_first_of("\"'") == std::string::npos) {
    return "; a value with a unit or a decimal comma goes in quotes, as in \"1.5us\"";
  }
  return "";
}

void refuse_deep_keys(const Words& lines, const std::string& file_name) {
  for (std::size_t index = 0; index < lines.size(); ++index) {
    if (absl::StripAsciiWhitespace(lines[index]).substr(0, 1) == "#") {
      continue;
    }
    for (const auto piece : absl::StrSplit(lines[index], absl::ByAnyChar("=,"))) {
      if (std::ranges::count(piece, '.') > most_dots_in_a_key) {
        refuse("{}:{}: a key or value has more than {} dots", file_name, index + 1,
               most_dots_in_a_key);
      }
    }
  }
}

}  // namespace

void Entry::refuse_here(const std::string& problem) const { refuse("{}: {}", place, problem); }

void Entry::require(Shape wanted) const {
  static constexpr std::array names{"a single value", "an array", "a table"};
  if (shape != wanted) {
    refuse_here(fmt::format("{} must be {}, not {}", key, names[static_cast<std::size_t>(wanted)],
                            names[static_cast<std::size_t>(shape)]));
  }
}

void Entry::allow_only(const Words& keys) const {
  require(Shape::table);
  for (const Entry& part : parts) {
    if (std::ranges::find(keys, part.key) == keys.end()) {
      part.refuse_here(fmt::format("unknown key {}{}; the nearest is {}", in_quotes(part.key),
                                   key.empty() ? "" : " in [" + key + "]",
                                   nearest_word(part.key, keys)));
    }
    if (const Entry* first = find(part.key); first != &part) {
      part.refuse_here(fmt::format("{} is already set at {}", part.key, first->place));
    }
  }
}

const Entry* Entry::find(std::string_view wanted) const {
  require(Shape::table);
  const auto found = std::ranges::find(parts, wanted, &Entry::key);
  return found != parts.end() ? &*found : nullptr;
}

const std::vector<Entry>& Entry::elements() const {
  require(Shape::array);
  return parts;
}

std::string normal_key(std::string_view key) {
  return absl::StrReplaceAll(absl::AsciiStrToLower(std::string(key)), {{"-", "_"}});
}

Entry parse_toml(const std::string& text, const std::string& file_name) {
  // Text that is pasted from a web page has no-break spaces, which TOML does not take as spaces.
  const std::string plain = absl::StrReplaceAll(text, {{"\u00a0", " "}});
  const Words lines = absl::StrSplit(plain, '\n');
  refuse_deep_keys(lines, file_name);
  try {
    return to_entry(toml::parse(plain), "", file_name);
  } catch (const toml::parse_error& error) {
    const std::size_t line = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    refuse("{}:{}: this is not TOML ({}){}", file_name, line, error.description(),
           syntax_hint(lines[line - 1]));
  }
}

}  // namespace mupi::cli

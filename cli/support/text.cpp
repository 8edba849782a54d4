#include "cli/support/text.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>

#include <algorithm>
#include <numeric>

#include "cli/support/failure.hpp"

namespace mupi::cli {
namespace {

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t column = 1; column < row.size(); ++column) {
      const bool same = absl::ascii_tolower(letter) == absl::ascii_tolower(to[column - 1]);
      const std::size_t cost =
          std::min({row[column] + 1, row[column - 1] + 1, diagonal + (same ? 0 : 1)});
      diagonal = std::exchange(row[column], cost);
    }
  }
  return row.back();
}

bool needs_no_quotes(std::string_view word) {
  return !word.empty() && std::ranges::all_of(word, [](char letter) {
    return absl::ascii_isalnum(letter) ||
           std::string_view("+,-./:=@_%").find(letter) != std::string_view::npos;
  });
}

}  // namespace

std::string printable(std::string_view text) {
  std::string result;
  for (const char letter : text) {
    if (absl::ascii_iscntrl(letter)) {
      result += fmt::format("\\x{:02x}", static_cast<int>(letter));
    } else {
      result += letter;
    }
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  std::size_t shown = 80;
  if (text.size() <= shown) {
    return fmt::format("'{}'", printable(text));
  }
  while (shown > 0 && (text[shown] & 0xc0) == 0x80) {  // Inside a character of UTF-8.
    --shown;
  }
  return fmt::format("'{}...'", printable(text.substr(0, shown)));
}

std::string shell_line(std::span<const std::string> words) {
  std::string line;
  for (const std::string& word : words) {
    line += line.empty() ? "" : " ";
    if (needs_no_quotes(word)) {
      line += word;
    } else if (word.find_first_of("\"$`\\!") == std::string::npos) {
      // CMake's FindMPI understands a path only in double quotes that start after its option.
      const std::size_t path = word.starts_with('-') ? word.find('/') : 0;
      const std::size_t plain = needs_no_quotes(word.substr(0, path)) ? path : 0;
      line += fmt::format("{}\"{}\"", word.substr(0, plain), word.substr(plain));
    } else {
      line += fmt::format("'{}'", absl::StrReplaceAll(word, {{"'", "'\\''"}}));
    }
  }
  return line;
}

std::string listed(std::span<const std::string> words, std::string_view last_joint) {
  std::string text;
  for (std::size_t index = 0; index < words.size(); ++index) {
    if (index > 0) {
      text += index + 1 == words.size() ? last_joint : ", ";
    }
    text += words[index];
  }
  return text;
}

std::string one_of(std::span<const std::string> words) { return listed(words, " or "); }

std::string nearest_word(std::string_view word, std::span<const std::string> candidates) {
  const std::string_view start = word.substr(0, 64);
  return *std::ranges::min_element(candidates, {}, [&](const std::string& candidate) {
    // A part of a long name, such as "eager" of "eager_limit", is nearer than any short name.
    const bool is_part = start.size() >= 3 && candidate.find(start) != std::string::npos;
    const std::size_t distance = edit_distance(start, candidate);
    return std::pair(is_part ? std::min<std::size_t>(distance, 2) : distance, distance);
  });
}

std::size_t parse_choice(std::string_view word, const Words& choices) {
  const auto letters = [](std::string_view text) {
    std::string kept = absl::AsciiStrToLower(std::string(text));
    std::erase_if(kept, [](char each) { return each == '-' || each == '_' || each == ' '; });
    return kept;
  };
  const auto found = std::ranges::find(choices, letters(word), letters);
  if (found == choices.end()) {
    refuse("{} is not {}", in_quotes(word), one_of(choices));
  }
  return static_cast<std::size_t>(found - choices.begin());
}

}  // namespace mupi::cli

// Small operations on users' text.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace mupi::cli {

using Words = std::vector<std::string>;

// Replaces control characters with escapes, so that the text stays on one line.
std::string printable(std::string_view text);
// For a message: in quotes, and cut short if it is long.
std::string in_quotes(std::string_view text);
// A command line that a POSIX shell splits into exactly these words.
std::string shell_line(std::span<const std::string> words);
// "a, b and c"
std::string listed(std::span<const std::string> words, std::string_view last_joint = " and ");
// "a, b or c"
std::string one_of(std::span<const std::string> words);
// The candidate that is fewest edits away, ignoring case. There must be at least one.
std::string nearest_word(std::string_view word, std::span<const std::string> candidates);

// The place of the word among the choices, whatever its letter case and hyphens. Refuses others.
std::size_t parse_choice(std::string_view word, const Words& choices);

}  // namespace mupi::cli

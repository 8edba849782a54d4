// Cuts a benchmark's output into lines, less what only a terminal or a person needs.
#pragma once

#include <string>

#include "cli/support/text.hpp"

namespace mupi::cli {

inline constexpr std::size_t longest_table_line = 4096;

// Drops colours, and empties the rows in which IMB says why it has no time. Of NetPIPE 5's screen
// output it leaves only a size and a time in each row. Every line keeps its number.
Words table_lines(const std::string& text);

}  // namespace mupi::cli

// Exact counts as people read them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace mupi {

// "1,048,576"
inline std::string with_commas(std::uint64_t count) {
  std::string text = std::to_string(count);
  for (std::size_t end = text.size(); end > 3; end -= 3) {
    text.insert(end - 3, 1, ',');
  }
  return text;
}

// "1 rank", "1,024 ranks"
inline std::string counted(std::uint64_t count, std::string_view noun) {
  return with_commas(count) + ' ' + std::string(noun) + (count == 1 ? "" : "s");
}

}  // namespace mupi

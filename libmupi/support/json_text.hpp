// Users' text as JSON, for writers that need no more of a JSON library than that.
#pragma once

#include <string>
#include <string_view>

namespace mupi {

// With its quotes. Bytes that are not UTF-8 become the replacement character.
std::string json_string(std::string_view text);

}  // namespace mupi

// Counts, times and sizes as people read them.
#pragma once

#include <cstdint>
#include <string>

#include "libmupi/support/counted.hpp"

namespace mupi {

// "512", "20 k", "1.5 M"
std::string short_count(double count);
// "1.25 ms", to so many significant digits.
std::string readable_seconds(double seconds, int digits = 3);
// "61%", "0.4%"
std::string readable_percent(double share);
// "1.5 GiB"
std::string readable_bytes(std::uint64_t bytes);

}  // namespace mupi

#include "libmupi/support/readable.hpp"

#include <fmt/core.h>

#include <array>
#include <span>

namespace mupi {
namespace {

std::string in_best_unit(double value, std::span<const std::string_view> units, double step,
                         int digits) {
  while (value >= step && units.size() > 1) {
    value /= step;
    units = units.subspan(1);
  }
  const std::string rounded = fmt::format("{:.{}g}", value, digits);
  const bool has_exponent = rounded.find('e') != std::string::npos;
  return fmt::format("{} {}", has_exponent ? fmt::format("{:.0f}", value) : rounded, units.front());
}

}  // namespace

std::string short_count(double count) {
  static constexpr std::array<const char*, 5> suffixes{"", " k", " M", " G", " T"};
  std::size_t thousands = 0;
  for (; count >= 999.5 && thousands + 1 < suffixes.size(); ++thousands) {
    count /= 1000;
  }
  return fmt::format("{:.3g}{}", count, suffixes.at(thousands));
}

std::string readable_seconds(double seconds, int digits) {
  static constexpr std::array<std::string_view, 5> units{"ps", "ns", "µs", "ms", "s"};
  return seconds == 0 ? "0 s" : in_best_unit(seconds * 1e12, units, 1000, digits);
}

std::string readable_percent(double share) {
  const double percent = 100 * share;
  if (percent > 0 && percent < 0.05) {
    return "under 0.1%";
  }
  return fmt::format("{:.{}f}%", percent, percent > 0 && percent < 0.95 ? 1 : 0);
}

std::string readable_bytes(std::uint64_t bytes) {
  static constexpr std::array<std::string_view, 5> units{"B", "KiB", "MiB", "GiB", "TiB"};
  return in_best_unit(static_cast<double>(bytes), units, 1024, 3);
}

}  // namespace mupi

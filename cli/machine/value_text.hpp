// The value of a setting as people read it. It is empty for one that is not given.
#pragma once

#include <absl/strings/str_join.h>
#include <fmt/core.h>

#include <string>

#include "libmupi/machine/machine.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {

std::string value_text(unit::List, const auto& list) {
  return list.empty() ? "" : std::to_string(list.size());
}

template <class Unit>
std::string value_text(Unit unit, const auto& value) {
  if constexpr (requires { value.has_value(); }) {
    return value ? value_text(unit, *value) : "";
  } else if constexpr (unit::Is<Unit, unit::Count>) {
    return std::cmp_less(value, unit.least) ? "" : std::to_string(value);
  } else if constexpr (unit::Is<Unit, unit::Extents>) {
    return absl::StrJoin(value, "x");
  } else if constexpr (unit::Is<Unit, unit::Choice>) {
    return std::string(unit.words[static_cast<std::size_t>(value)]);
  } else if constexpr (unit::Is<Unit, unit::Size>) {
    return value % 1024 == 0 ? fmt::format("{} KiB", value / 1024) : fmt::format("{} B", value);
  } else if constexpr (unit::Is<Unit, unit::Cost, unit::Latency>) {
    return value == Duration() && unit::Is<Unit, unit::Latency>
               ? ""
               : readable_seconds(value.in_seconds(), 5);
  } else if constexpr (unit::Is<Unit, unit::Bandwidth>) {
    return value == 0 ? "" : fmt::format("{:.5g} GB/s", 1e3 / value);
  } else if constexpr (unit::Is<Unit, unit::Percentage>) {
    return fmt::format("{:g}%", 100 * value);
  } else if constexpr (unit::Is<Unit, unit::Curve>) {
    return value.curve.empty() ? "" : counted(value.curve.size(), "point");
  } else if constexpr (unit::Is<Unit, unit::Placement>) {
    return std::string(placement_names[static_cast<std::size_t>(value.placement)]);
  } else if constexpr (unit::Is<Unit, unit::Topology>) {
    return value.name();
  } else {
    return fmt::format("{}", value);
  }
}

}  // namespace mupi::cli

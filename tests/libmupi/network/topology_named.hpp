// The kind of topology that --topology would choose for a name.
#pragma once

#include <algorithm>
#include <string_view>

#include "libmupi/machine/interconnect.hpp"

namespace mupi {

inline Interconnect::Kind topology_named(std::string_view name) {
  const auto names = Interconnect::kind_names();
  return static_cast<Interconnect::Kind>(std::ranges::find(names, name) - names.begin());
}

}  // namespace mupi

// Reads a machine file's [topology] table, and --topology, which is the same on one line.
// docs/networks.md describes both.
#pragma once

#include "cli/machine/entry.hpp"
#include "libmupi/machine/interconnect.hpp"

namespace mupi::cli {

// What is not given stays as it was, unless the kind changes.
void read_value(const Entry& entry, unit::Topology, Interconnect& interconnect);

}  // namespace mupi::cli

// Reads --placement and a machine file's placement, which may name a file with each rank's node.
// docs/networks.md describes the file.
#pragma once

#include <string>
#include <vector>

#include "cli/machine/entry.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::cli {

// "block", "round-robin", "random", "random:SEED", "file:PATH", or a path alone. A relative path
// in a machine file starts from that file's folder.
void read_value(const Entry& entry, unit::Placement, Machine& machine);

// The node of each rank, from rank 0 on.
std::vector<int> parse_placement_file(const std::string& text, const std::string& file_name);

// After Machine::fit_job(). Refuses a file that misses ranks of the job, or overfills a node.
void fit_placement(Machine& machine);

}  // namespace mupi::cli

// Reads the hosts of --host and of a hostfile, as Open MPI writes them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "libmupi/support/constants.hpp"

namespace mupi::cli {

// A host that is named twice has an entry each time.
struct Host {
  std::string name;
  std::optional<Rank> slots;  // If there are none, as many as it has cores.
};

// "a:4,b". A host without a number has one slot, and one with ":*" all its cores.
std::vector<Host> parse_host_list(const std::string& list);
// Lines such as "a slots=4".
std::vector<Host> read_hostfile(const std::string& path);

}  // namespace mupi::cli

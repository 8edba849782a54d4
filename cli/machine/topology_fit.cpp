#include "cli/machine/topology_fit.hpp"

#include <algorithm>
#include <limits>

#include "cli/support/failure.hpp"
#include "libmupi/machine/topology.hpp"
#include "libmupi/support/counted.hpp"

namespace mupi::cli {
namespace {

constexpr double most_links = std::numeric_limits<std::int32_t>::max();

[[noreturn]] void refuse_small_topology(const Machine& machine, std::int64_t needed) {
  const Interconnect& given = machine.interconnect;
  Interconnect larger = given;
  larger.shape = kind_of(given).shape_for(needed, given);
  const std::string remedy =
      needed <= most_topology_nodes ? "--topology " + larger.name() : "--topology none";
  if (machine.placement == Placement::file) {
    refuse("the placement file names node {}, and {} has nodes 0 to {}; {} would fit", needed - 1,
           given.name(), given.nodes() - 1, remedy);
  }
  refuse("{} has {}, and {} at {} a node need {}; -np {}, --ranks-per-node {} or {} would fit",
         given.name(), counted(given.nodes(), "node"), counted(machine.ranks, "rank"),
         machine.ranks_per_node, with_commas(needed), given.nodes() * machine.ranks_per_node,
         parts_needed(machine.ranks, given.nodes()), remedy);
}

}  // namespace

Interconnect completed(Interconnect interconnect) {
  double nodes = 1;
  for (const int extent : interconnect.shape) {
    nodes *= extent;
  }
  if (nodes > most_topology_nodes) {
    refuse("{} has more than the limit of {} nodes", interconnect.name(),
           with_commas(most_topology_nodes));
  }
  double links = 2 * nodes;
  try {
    links += kind_of(interconnect).complete(interconnect);
  } catch (const std::invalid_argument& fault) {
    refuse("{}", fault.what());
  }
  if (links > most_links) {
    refuse("{} has more than the limit of {} links", interconnect.name(),
           with_commas(static_cast<std::uint64_t>(most_links)));
  }
  return interconnect;
}

void fit_topology(Machine& machine) {
  if (machine.has_links() &&
      machine.between_nodes.latency < Duration::picoseconds(Interconnect::steps_after_match)) {
    refuse("with {}, the latency between nodes must be at least {}ps",
           machine.has_topology() ? "a topology" : "shared nodes", Interconnect::steps_after_match);
  }
  if (!machine.has_topology()) {
    return;
  }
  const std::int64_t needed = machine.placement == Placement::file
                                  ? std::int64_t{std::ranges::max(machine.placed_nodes)} + 1
                                  : machine.nodes;
  Interconnect& interconnect = machine.interconnect;
  if (interconnect.shape.empty()) {
    if (needed > most_topology_nodes) {
      refuse("the job needs {}, and a topology has at most {}", counted(needed, "node"),
             with_commas(most_topology_nodes));
    }
    interconnect.shape = kind_of(interconnect).shape_for(needed, interconnect);
  }
  interconnect = completed(interconnect);
  if (interconnect.nodes() < needed) {
    refuse_small_topology(machine, needed);
  }
}

}  // namespace mupi::cli

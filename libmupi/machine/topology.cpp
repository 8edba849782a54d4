#include "libmupi/machine/topology.hpp"

#include <algorithm>

#include "engine/invariant.hpp"

namespace mupi {

// Every kind, by the name of the TopologyKind that its file defines.
#define MUPI_TOPOLOGIES(KIND) KIND(crossbar) KIND(torus) KIND(fat_tree) KIND(dragonfly)

#define MUPI_DECLARE(kind) extern const TopologyKind kind;
#define MUPI_ADDRESS(kind) &(kind),
#define MUPI_NAME(kind) (kind).name,
MUPI_TOPOLOGIES(MUPI_DECLARE)

std::span<const std::string_view> Interconnect::kind_names() {
  static const std::array names{std::string_view("none"), MUPI_TOPOLOGIES(MUPI_NAME)};
  return names;
}

const TopologyKind& kind_of(const Interconnect& interconnect) {
  static constexpr std::array kinds{MUPI_TOPOLOGIES(MUPI_ADDRESS)};
  return *kinds.at(static_cast<std::size_t>(interconnect.kind) - 1);
}

Topology::Topology(const Interconnect& interconnect, const Level& between_nodes)
    : nodes_(static_cast<NodeId>(interconnect.nodes())),
      hop_cost_(interconnect.hop_cost(between_nodes)),
      global_cost_(interconnect.global_cost(between_nodes)) {}

Route Topology::start(NodeId from, NodeId to) const {
  return {.from = from, .to = to, .at = router_of(from)};
}

void Topology::adapt(Route& /*route*/, std::uint64_t /*chance*/, Backlog /*backlog*/,
                     Time /*now*/) const {
  broken_invariant("this topology has one route for each pair of nodes");
}

Path Topology::minimal_path(NodeId from, NodeId to) const {
  Path path;
  const RouterId last = router_of(to);
  for (Route route = start(from, to); route.at != last; ++path.hops) {
    const Hop hop = next(route);
    path.latency = std::min(path.latency + cost(hop).latency, Time::limit().since_start() / 4);
    path.picoseconds_per_byte = std::max(path.picoseconds_per_byte, cost(hop).picoseconds_per_byte);
    route.at = hop.to;
  }
  return path;
}

}  // namespace mupi

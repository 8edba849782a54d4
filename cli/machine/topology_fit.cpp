#include "cli/machine/topology_fit.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "cli/support/failure.hpp"
#include "libmupi/observe/readable.hpp"

namespace mupi::cli {
namespace {

constexpr double most_links = std::numeric_limits<std::int32_t>::max();
constexpr int half_of_common_switch = 16;

std::int64_t parts_needed(std::int64_t whole, std::int64_t part) {
  return ((whole - 1) / part) + 1;
}

// As equal as they can be, with a product of at least so many nodes.
std::vector<int> even_extents(std::int64_t nodes, std::size_t count) {
  std::vector<int> extents;
  for (; count > 0; --count) {
    const double root = std::pow(static_cast<double>(nodes), 1 / static_cast<double>(count));
    extents.push_back(static_cast<int>(std::ceil(root * (1 - 1e-12))));
    nodes = parts_needed(nodes, extents.back());
  }
  return extents;
}

std::vector<int> tree_shape(std::int64_t nodes, const Interconnect& tree) {
  const int ports = tree.ports != 0 ? std::max(tree.ports, 4) : 2 * half_of_common_switch;
  std::vector<int> shape;
  while (nodes > ports) {
    // A tapered leaf has as many more ports for nodes as it has fewer for uplinks.
    const double taper = shape.empty() ? tree.taper : 1;
    const double uplinks = std::max(std::floor(ports / (1 + taper)), 1.0);
    shape.push_back(static_cast<int>(std::clamp(std::round(uplinks * taper), 2.0, ports - 1.0)));
    nodes = parts_needed(nodes, shape.back());
  }
  shape.push_back(static_cast<int>(nodes));
  return shape;
}

// Balanced: a group has twice as many routers as a router has nodes, or global links.
std::vector<int> dragonfly_shape(std::int64_t nodes) {
  std::int64_t half = 1;
  while (2 * half * half * ((2 * half * half) + 1) < nodes) {
    ++half;
  }
  return {static_cast<int>(half), static_cast<int>(2 * half), 1,
          static_cast<int>(parts_needed(nodes, 2 * half * half))};
}

// Of the same kind, and for a torus of as many dimensions.
std::vector<int> shape_for(std::int64_t nodes, const Interconnect& like) {
  switch (like.kind) {
    case Interconnect::Kind::torus:
      return even_extents(nodes, like.shape.empty() ? 3 : like.shape.size());
    case Interconnect::Kind::fat_tree:
      return tree_shape(nodes, like);
    case Interconnect::Kind::dragonfly:
      return dragonfly_shape(nodes);
    default:
      return {static_cast<int>(nodes)};
  }
}

// Each of these returns the number of links between routers.

double complete_tree(Interconnect& tree) {
  const std::size_t lower_levels = tree.shape.size() - 1;
  if (tree.uplinks.empty() && lower_levels != 0) {
    tree.uplinks.assign(tree.shape.begin(), tree.shape.end() - 1);
    const double uplinks = tree.shape.front() / tree.taper;
    tree.uplinks.front() = std::max(static_cast<int>(std::lround(uplinks)), 1);
    if (std::abs(uplinks - tree.uplinks.front()) > 0.01 * uplinks) {
      refuse("a leaf of {} has no taper of {:g}; taper={}:{} would fit",
             counted(tree.shape.front(), "node"), tree.taper, tree.shape.front(),
             tree.uplinks.front());
    }
  }
  if (tree.uplinks.size() != lower_levels) {
    refuse("{} needs {} in uplinks, one for each level but the top, and has {}", tree.name(),
           counted(lower_levels, "number"), tree.uplinks.size());
  }
  double links = 0;
  auto cables = static_cast<double>(tree.nodes());
  for (std::size_t level = 0; level <= lower_levels; ++level) {
    const int up = level < lower_levels ? tree.uplinks[level] : 0;
    if (tree.ports != 0 && tree.shape[level] + up > tree.ports) {
      refuse(
          "a switch on level {} of {} has {} down and {} up, more than its {} ports; ports={} "
          "would fit",
          level + 1, tree.name(), counted(tree.shape[level], "link"), up, tree.ports,
          tree.shape[level] + up);
    }
    cables = cables / tree.shape[level] * up;
    links += 2 * cables;
  }
  return links;
}

double complete_dragonfly(Interconnect& dragonfly) {
  std::vector<int>& shape = dragonfly.shape;
  if (shape.size() == 3) {
    shape.insert(shape.begin() + 2, 1);
  } else if (shape.size() != 4) {
    refuse(
        "a dragonfly's shape is nodes a router x routers a group x groups, with columns x rows "
        "for the routers if you like; {} would fit",
        Interconnect{.kind = dragonfly.kind, .shape = dragonfly_shape(dragonfly.nodes())}.name());
  }
  const std::int64_t routers = std::int64_t{shape[1]} * shape[2];
  const int groups = shape[3];
  const auto needed = static_cast<int>(groups == 1 ? 0 : parts_needed(groups - 1, routers));
  if (dragonfly.global_links == 0) {
    dragonfly.global_links = std::max(shape[0], needed);
  } else if (dragonfly.global_links < needed) {
    refuse(
        "a group of {} with {} each cannot reach {}; global_links={}, or at most {} groups, "
        "would fit",
        counted(routers, "router"), counted(dragonfly.global_links, "global link"),
        counted(groups - 1, "other group"), needed, (routers * dragonfly.global_links) + 1);
  }
  return static_cast<double>(routers) * groups * (shape[1] + shape[2] + dragonfly.global_links);
}

[[noreturn]] void refuse_small_topology(const Machine& machine, std::int64_t needed) {
  const Interconnect& given = machine.interconnect;
  Interconnect larger = given;
  larger.shape = shape_for(needed, given);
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
  if (interconnect.kind == Interconnect::Kind::torus) {
    links += 2 * nodes * static_cast<double>(interconnect.shape.size());
  } else if (interconnect.kind == Interconnect::Kind::fat_tree) {
    links += complete_tree(interconnect);
  } else if (interconnect.kind == Interconnect::Kind::dragonfly) {
    links += complete_dragonfly(interconnect);
  } else if (interconnect.shape.size() != 1) {
    refuse("a crossbar's shape is its number of nodes; crossbar:{} would fit",
           interconnect.nodes());
  }
  if (links > most_links) {
    refuse("{} has more than the limit of {} links", interconnect.name(),
           with_commas(static_cast<std::uint64_t>(most_links)));
  }
  return interconnect;
}

void fit_topology(Machine& machine) {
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
    interconnect.shape = shape_for(needed, interconnect);
  }
  interconnect = completed(interconnect);
  if (interconnect.nodes() < needed) {
    refuse_small_topology(machine, needed);
  }
  if (machine.between_nodes.latency < Duration::picoseconds(Interconnect::steps_after_match)) {
    refuse("with a topology, the latency between nodes must be at least {}ps",
           Interconnect::steps_after_match);
  }
}

}  // namespace mupi::cli

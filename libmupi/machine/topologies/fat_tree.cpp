// A fat tree of any depth and taper. A route climbs until its destination lies below, and the
// digits of the destination's number choose the uplinks (D-mod-k), so a shift meets no needless
// sharing. Its shape is what hangs below a switch of each level, from the leaves up.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "libmupi/machine/topology.hpp"
#include "libmupi/support/counted.hpp"

namespace mupi {
namespace {

class FatTree final : public Topology {
 public:
  FatTree(const Interconnect& interconnect, const Level& between_nodes);

  [[nodiscard]] std::int64_t routers() const override { return switches_; }
  [[nodiscard]] std::int64_t links() const override { return links_; }
  [[nodiscard]] RouterId router_of(NodeId node) const override { return node / tiers_[0].span; }
  [[nodiscard]] NodeId host_of(RouterId router) const override;
  [[nodiscard]] Hop next(const Route& route) const override;
  [[nodiscard]] std::string link_name(LinkId link) const override;

 private:
  // One level of switches. They form subtrees, and those of a subtree reach the same nodes.
  struct Tier {
    int span;   // Nodes in a subtree.
    int width;  // Switches at the top of a subtree.
    RouterId first_router;
    LinkId first_link;  // Of those to the next level: up and then down for each cable.

    [[nodiscard]] RouterId router(int subtree, NodeId destination) const {
      return first_router + (subtree * width) + (destination % width);
    }
  };

  [[nodiscard]] std::size_t level_of(RouterId router) const;

  std::vector<Tier> tiers_;
  std::int64_t switches_ = 0;
  std::int64_t links_ = 0;
};

FatTree::FatTree(const Interconnect& interconnect, const Level& between_nodes)
    : Topology(interconnect, between_nodes) {
  int span = 1;
  int width = 1;
  for (const int children : interconnect.shape) {
    span *= children;
    tiers_.push_back({.span = span,
                      .width = width,
                      .first_router = static_cast<RouterId>(switches_),
                      .first_link = static_cast<LinkId>(links_)});
    const std::int64_t subtrees = nodes() / span;
    if (tiers_.size() < interconnect.shape.size()) {
      switches_ += subtrees * width;
      width *= interconnect.uplinks[tiers_.size() - 1];
      links_ += 2 * subtrees * width;
    } else {
      // A top switch with ports to spare does the work of several. No link is the busier for it.
      const int merged = std::max(interconnect.ports / children, 1);
      switches_ += (width + merged - 1) / merged;
    }
  }
}

std::size_t FatTree::level_of(RouterId router) const {
  std::size_t level = tiers_.size() - 1;
  while (router < tiers_[level].first_router) {
    --level;
  }
  return level;
}

// The switches of a subtree are spread evenly over its nodes.
NodeId FatTree::host_of(RouterId router) const {
  const Tier& tier = tiers_[level_of(router)];
  return static_cast<NodeId>(std::int64_t{router - tier.first_router} * tier.span / tier.width);
}

Hop FatTree::next(const Route& route) const {
  const std::size_t level = level_of(route.at);
  const Tier& here = tiers_[level];
  const bool down = (route.at - here.first_router) / here.width == route.to / here.span;
  const Tier& lower = tiers_[down ? level - 1 : level];
  const Tier& upper = tiers_[down ? level : level + 1];
  const int subtree = (down ? route.to : route.from) / lower.span;
  const int cable = (subtree * upper.width) + (route.to % upper.width);
  return {.link = lower.first_link + (2 * cable) + (down ? 1 : 0),
          .to = down ? lower.router(subtree, route.to)
                     : upper.router(route.from / upper.span, route.to)};
}

std::string FatTree::link_name(LinkId link) const {
  std::size_t level = tiers_.size() - 2;
  while (link < tiers_[level].first_link) {
    --level;
  }
  const Tier& lower = tiers_[level];
  const int cables = tiers_[level + 1].width;
  const int cable = (link - lower.first_link) / 2;
  return fmt::format("level {} switch {} {} on uplink {}", level + 1,
                     lower.router(cable / cables, cable % cables) - lower.first_router,
                     link % 2 == 0 ? "out" : "in", cable % cables / lower.width);
}

std::vector<int> tree_shape(std::int64_t nodes, const Interconnect& tree) {
  constexpr int common_ports = 32;
  const int ports = tree.ports != 0 ? std::max(tree.ports, 4) : common_ports;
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

double complete_tree(Interconnect& tree) {
  const std::size_t lower_levels = tree.shape.size() - 1;
  if (tree.uplinks.empty() && lower_levels != 0) {
    tree.uplinks.assign(tree.shape.begin(), tree.shape.end() - 1);
    const double uplinks = tree.shape.front() / tree.taper;
    tree.uplinks.front() = std::max(static_cast<int>(std::lround(uplinks)), 1);
    if (std::abs(uplinks - tree.uplinks.front()) > 0.01 * uplinks) {
      refuse_topology("a leaf of {} has no taper of {:g}; taper={}:{} would fit",
                      counted(tree.shape.front(), "node"), tree.taper, tree.shape.front(),
                      tree.uplinks.front());
    }
  }
  if (tree.uplinks.size() != lower_levels) {
    refuse_topology("{} needs {} in uplinks, one for each level but the top, and has {}",
                    tree.name(), counted(lower_levels, "number"), tree.uplinks.size());
  }
  double links = 0;
  auto cables = static_cast<double>(tree.nodes());
  for (std::size_t level = 0; level <= lower_levels; ++level) {
    const int up = level < lower_levels ? tree.uplinks[level] : 0;
    if (tree.ports != 0 && tree.shape[level] + up > tree.ports) {
      refuse_topology(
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

double complete_crossbar(Interconnect& tree) {
  if (tree.shape.size() != 1) {
    refuse_topology("a crossbar's shape is its number of nodes; crossbar:{} would fit",
                    tree.nodes());
  }
  return 0;
}

}  // namespace

extern const TopologyKind fat_tree{
    .name = "fat-tree",
    .keys = {"hop_latency", "link_bandwidth", "taper", "uplinks", "ports"},
    .shape_for = tree_shape,
    .complete = complete_tree,
    .make = construct<FatTree>};

// A tree of one switch.
extern const TopologyKind crossbar{
    .name = "crossbar",
    .shape_for = [](std::int64_t nodes,
                    const Interconnect&) { return std::vector{static_cast<int>(nodes)}; },
    .complete = complete_crossbar,
    .make = construct<FatTree>};

}  // namespace mupi

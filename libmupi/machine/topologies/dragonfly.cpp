// A dragonfly: groups of routers, with the same number of global links between each two groups.
// Within a group, a router has a link to each other one of its row and of its column. Its shape is
// nodes a router, routers a row, rows a group unless there is one, and groups.
//
// Adaptive routing decides for each chunk at its first router, which knows the queues of its whole
// group. It leaves the minimal route for a parallel global link, or for a detour through a third
// group, if that saves more waiting than it costs (UGAL).
#include <fmt/core.h>

#include <algorithm>

#include "libmupi/machine/topology.hpp"
#include "libmupi/support/counted.hpp"
#include "libmupi/support/mix.hpp"

namespace mupi {
namespace {

int rows_of(const std::vector<int>& shape) { return shape.size() == 4 ? shape[2] : 1; }

class Dragonfly final : public Topology {
 public:
  Dragonfly(const Interconnect& interconnect, const Level& between_nodes);

  [[nodiscard]] std::int64_t routers() const override { return nodes() / nodes_per_router_; }
  [[nodiscard]] std::int64_t links() const override { return routers() * ports_; }
  [[nodiscard]] RouterId router_of(NodeId node) const override { return node / nodes_per_router_; }
  [[nodiscard]] NodeId host_of(RouterId router) const override {
    return (router - (router % group_size_)) * nodes_per_router_;
  }
  [[nodiscard]] Route start(NodeId from, NodeId to) const override;
  [[nodiscard]] Hop next(const Route& route) const override;
  [[nodiscard]] bool is_adaptive() const override { return adaptive_; }
  void adapt(Route& route, std::uint64_t chance, Backlog backlog, Time now) const override;
  [[nodiscard]] std::string link_name(LinkId link) const override;

 private:
  [[nodiscard]] int group_of(NodeId node) const { return router_of(node) / group_size_; }
  // A group's global links are numbered, and dealt to its routers in turn.
  [[nodiscard]] int global_link(int from_group, int to_group, int choice) const;
  [[nodiscard]] Hop local_hop(RouterId from, int to_member) const;
  [[nodiscard]] Duration wait_to_leave_group(Route route, Backlog backlog, Time now) const;

  int nodes_per_router_;
  int columns_;
  int rows_;
  int groups_;
  int group_size_;
  int ports_;     // Of a router: one for each column, one for each row, and its global links.
  int parallel_;  // Global links from one group to another.
  bool adaptive_;
};

Dragonfly::Dragonfly(const Interconnect& interconnect, const Level& between_nodes)
    : Topology(interconnect, between_nodes),
      nodes_per_router_(interconnect.shape[0]),
      columns_(interconnect.shape[1]),
      rows_(rows_of(interconnect.shape)),
      groups_(interconnect.shape.back()),
      group_size_(columns_ * rows_),
      ports_(columns_ + rows_ + interconnect.global_links),
      parallel_(groups_ == 1 ? 1 : group_size_ * interconnect.global_links / (groups_ - 1)),
      adaptive_(interconnect.routing == Interconnect::Routing::adaptive) {}

Route Dragonfly::start(NodeId from, NodeId to) const {
  Route route = Topology::start(from, to);
  route.choice = to % parallel_;
  return route;
}

int Dragonfly::global_link(int from_group, int to_group, int choice) const {
  return (choice * (groups_ - 1)) + ((to_group - from_group - 1 + groups_) % groups_);
}

Hop Dragonfly::local_hop(RouterId from, int to_member) const {
  const int member = from % group_size_;
  const int column = to_member % columns_;
  if (column != member % columns_) {
    return {.link = (from * ports_) + column, .to = from + column - (member % columns_)};
  }
  return {.link = (from * ports_) + columns_ + (to_member / columns_),
          .to = from + to_member - member};
}

Hop Dragonfly::next(const Route& route) const {
  const int group = route.at / group_size_;
  const RouterId last = router_of(route.to);
  if (group == last / group_size_) {
    return local_hop(route.at, last % group_size_);
  }
  const bool detours = route.via != Route::direct && route.via != group;
  const int target = detours ? route.via : last / group_size_;
  const int exit = global_link(group, target, route.choice);
  if (exit % group_size_ != route.at % group_size_) {
    return local_hop(route.at, exit % group_size_);
  }
  return {.link = (route.at * ports_) + columns_ + rows_ + (exit / group_size_),
          .to = (target * group_size_) + (global_link(target, group, route.choice) % group_size_),
          .is_global = true};
}

Duration Dragonfly::wait_to_leave_group(Route route, Backlog backlog, Time now) const {
  Duration wait;
  for (Hop hop; !hop.is_global; route.at = hop.to) {
    hop = next(route);
    wait += backlog(hop.link, now + wait);
    now += cost(hop).latency;
  }
  return wait;
}

void Dragonfly::adapt(Route& route, std::uint64_t chance, Backlog backlog, Time now) const {
  constexpr int candidates = 4;  // Every other one is a detour.
  const int here = group_of(route.from);
  const int there = group_of(route.to);
  if (here == there) {
    return;
  }
  const Duration detour_latency = cost({.is_global = true}).latency + cost({}).latency;
  Duration least = wait_to_leave_group(route, backlog, now);
  for (int index = 0; index < candidates && least != Duration(); ++index) {
    const std::uint64_t bits = mix(chance, index);
    Route other = route;
    other.choice = static_cast<int>((bits >> 32) % parallel_);
    other.via = Route::direct;
    if (index % 2 == 1 && groups_ > 2) {
      other.via = static_cast<int>(static_cast<std::uint32_t>(bits) % (groups_ - 2));
      other.via += other.via >= std::min(here, there) ? 1 : 0;
      other.via += other.via >= std::max(here, there) ? 1 : 0;
    }
    Duration wait = wait_to_leave_group(other, backlog, now);
    if (other.via != Route::direct) {
      // Its second global link is out of sight, and is taken to be as busy as the first.
      wait = (wait * 2) + detour_latency;
    }
    if (wait < least) {
      least = wait;
      route = other;
    }
  }
}

std::string Dragonfly::link_name(LinkId link) const {
  const RouterId router = link / ports_;
  const int port = link % ports_;
  const int group = router / group_size_;
  const int member = router % group_size_;
  const std::string source = fmt::format("group {} router {}", group, member);
  if (port < columns_ + rows_) {
    const int column = member % columns_;
    const int to =
        port < columns_ ? member - column + port : ((port - columns_) * columns_) + column;
    return fmt::format("{} to router {}", source, to);
  }
  const int global = port - columns_ - rows_;
  const int exit = (global * group_size_) + member;
  return fmt::format("{} to group {} on global link {}", source,
                     (group + 1 + (exit % (groups_ - 1))) % groups_, global);
}

// Balanced: a group has twice as many routers as a router has nodes, or global links.
std::vector<int> dragonfly_shape(std::int64_t nodes, const Interconnect& /*like*/) {
  std::int64_t half = 1;
  while (2 * half * half * ((2 * half * half) + 1) < nodes) {
    ++half;
  }
  return {static_cast<int>(half), static_cast<int>(2 * half),
          static_cast<int>(parts_needed(nodes, 2 * half * half))};
}

double complete_dragonfly(Interconnect& given) {
  std::vector<int>& shape = given.shape;
  if (shape.size() == 4 && shape[2] == 1) {
    shape.erase(shape.begin() + 2);
  } else if (shape.size() != 3 && shape.size() != 4) {
    refuse_topology(
        "a dragonfly's shape is nodes a router x routers a group x groups, with columns x rows "
        "for the routers if you like; {} would fit",
        Interconnect{.kind = given.kind, .shape = dragonfly_shape(given.nodes(), given)}.name());
  }
  const std::int64_t routers = std::int64_t{shape[1]} * rows_of(shape);
  const int groups = shape.back();
  const auto needed = static_cast<int>(groups == 1 ? 0 : parts_needed(groups - 1, routers));
  if (given.global_links == 0) {
    given.global_links = std::max(shape[0], needed);
  } else if (given.global_links < needed) {
    refuse_topology(
        "a group of {} with {} each cannot reach {}; global_links={}, or at most {} groups, "
        "would fit",
        counted(routers, "router"), counted(given.global_links, "global link"),
        counted(groups - 1, "other group"), needed, (routers * given.global_links) + 1);
  }
  return static_cast<double>(routers) * groups * (shape[1] + rows_of(shape) + given.global_links);
}

}  // namespace

extern const TopologyKind dragonfly{.name = "dragonfly",
                                    .keys = {"hop_latency", "link_bandwidth", "routing",
                                             "global_links", "global_latency", "global_bandwidth"},
                                    .shape_for = dragonfly_shape,
                                    .complete = complete_dragonfly,
                                    .make = construct<Dragonfly>};

}  // namespace mupi

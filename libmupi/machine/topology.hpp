// How routers are joined, and the way from one node to another. Each hop is computed when it is
// taken, so a topology holds a few numbers whatever its size.
#pragma once

#include <fmt/core.h>

#include <array>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>

#include "absl/functional/function_ref.h"
#include "libmupi/machine/interconnect.hpp"

namespace mupi {

using LinkId = std::int32_t;
using NodeId = std::int32_t;
using RouterId = std::int32_t;

// A journey between two nodes, and how far it has come.
struct Route {
  static constexpr std::int32_t direct = -1;

  NodeId from = 0;
  NodeId to = 0;
  RouterId at = 0;
  // What adaptive routing chose: a group to pass through, and which of parallel links to take.
  std::int32_t via = direct;
  std::int32_t choice = 0;
};

struct Hop {
  LinkId link = 0;  // Among the links between routers.
  RouterId to = 0;
  bool is_global = false;
};

// The links between routers that a route crosses.
struct Path {
  int hops = 0;
  Duration latency;
  double picoseconds_per_byte = 0;  // Of the slowest.
};

class Topology {
 public:
  // How long a chunk that came to the link at the time would wait.
  using Backlog = absl::FunctionRef<Duration(LinkId, Time)>;

  Topology(const Interconnect& interconnect, const Level& between_nodes);
  virtual ~Topology() = default;

  [[nodiscard]] NodeId nodes() const { return nodes_; }
  [[nodiscard]] virtual std::int64_t routers() const = 0;
  // One more than the highest id of a link between routers. Each link carries one direction.
  [[nodiscard]] virtual std::int64_t links() const = 0;

  [[nodiscard]] virtual RouterId router_of(NodeId node) const = 0;
  // The node whose worker also hosts the router.
  [[nodiscard]] virtual NodeId host_of(RouterId router) const = 0;

  // The minimal route, at its first router. It ends at router_of(to).
  [[nodiscard]] virtual Route start(NodeId from, NodeId to) const;
  [[nodiscard]] virtual Hop next(const Route& route) const = 0;

  // Whether two journeys between the same nodes may go different ways.
  [[nodiscard]] virtual bool is_adaptive() const { return false; }
  // If so, this may change a route at its first router. It reads only links of routers that have
  // the same host. `chance` is any number that does not depend on the workers.
  virtual void adapt(Route& route, std::uint64_t chance, Backlog backlog, Time now) const;

  // "router (0,1) to (0,2)"
  [[nodiscard]] virtual std::string link_name(LinkId link) const = 0;

  [[nodiscard]] const LinkCost& cost(const Hop& hop) const {
    return hop.is_global ? global_cost_ : hop_cost_;
  }
  [[nodiscard]] Path minimal_path(NodeId from, NodeId to) const;

 private:
  NodeId nodes_;
  LinkCost hop_cost_;
  LinkCost global_cost_;
};

// All that is known of one kind of topology. Each file in topologies/ defines one.
struct TopologyKind {
  std::string_view name;
  std::array<std::string_view, 8> keys{};  // Those of Interconnect that not every kind has.
  // A balanced shape for at least so many nodes.
  std::vector<int> (*shape_for)(std::int64_t nodes, const Interconnect& like);
  // Fills in what follows from the shape, or calls refuse_topology(). Counts the routers' links.
  double (*complete)(Interconnect& interconnect);
  // The interconnect must be complete. mupirun sees to that.
  std::unique_ptr<Topology> (*make)(const Interconnect& interconnect, const Level& between_nodes);
};

// Its kind must not be none.
const TopologyKind& kind_of(const Interconnect& interconnect);

template <class T>
std::unique_ptr<Topology> construct(const Interconnect& interconnect, const Level& between_nodes) {
  return std::make_unique<T>(interconnect, between_nodes);
}

template <class... Values>
[[noreturn]] void refuse_topology(fmt::format_string<Values...> format, Values&&... values) {
  throw std::invalid_argument(fmt::format(format, std::forward<Values>(values)...));
}

constexpr std::int64_t parts_needed(std::int64_t whole, std::int64_t part) {
  return ((whole - 1) / part) + 1;
}

}  // namespace mupi

// A torus of any number of dimensions, with one node at each router. A route corrects one dimension
// after another, each the shorter way round. Its shape is the length of each dimension.
#include <fmt/core.h>

#include <cmath>

#include "engine/invariant.hpp"
#include "libmupi/machine/topology.hpp"

namespace mupi {
namespace {

class Torus final : public Topology {
 public:
  Torus(const Interconnect& interconnect, const Level& between_nodes)
      : Topology(interconnect, between_nodes),
        extents_(interconnect.shape),
        ports_(2 * static_cast<int>(extents_.size())) {}

  [[nodiscard]] std::int64_t routers() const override { return nodes(); }
  [[nodiscard]] std::int64_t links() const override { return routers() * ports_; }
  [[nodiscard]] RouterId router_of(NodeId node) const override { return node; }
  [[nodiscard]] NodeId host_of(RouterId router) const override { return router; }
  [[nodiscard]] Hop next(const Route& route) const override;
  [[nodiscard]] std::string link_name(LinkId link) const override;

 private:
  std::vector<int> extents_;
  int ports_;  // Of a router: up and then down in each dimension.
};

Hop Torus::next(const Route& route) const {
  int here = route.at;
  int there = route.to;
  int stride = 1;
  int port = 0;
  for (const int extent : extents_) {
    const int position = here % extent;
    const int difference = (there % extent) - position;
    if (difference != 0) {
      const int steps_up = difference > 0 ? difference : difference + extent;
      // Half way round, every other router goes down, so that both directions carry the same.
      const bool up = 2 * steps_up == extent ? position % 2 == 0 : 2 * steps_up < extent;
      const int last = extent - 1;
      const int move_up = position == last ? -last : 1;
      const int move_down = position == 0 ? last : -1;
      return {.link = (route.at * ports_) + port + (up ? 0 : 1),
              .to = route.at + ((up ? move_up : move_down) * stride)};
    }
    here /= extent;
    there /= extent;
    stride *= extent;
    port += 2;
  }
  broken_invariant("the route is at its end");
}

std::string Torus::link_name(LinkId link) const {
  std::string position;
  int rest = link / ports_;
  for (const int extent : extents_) {
    position += fmt::format("{}{}", position.empty() ? "" : ",", rest % extent);
    rest /= extent;
  }
  const int port = link % ports_;
  return fmt::format("router ({}) {} dimension {}", position, port % 2 == 0 ? "up" : "down",
                     port / 2);
}

// As equal as they can be, and as many as it had, or else three.
std::vector<int> torus_shape(std::int64_t nodes, const Interconnect& like) {
  std::vector<int> extents;
  for (std::size_t count = like.shape.empty() ? 3 : like.shape.size(); count > 0; --count) {
    const double root = std::pow(static_cast<double>(nodes), 1 / static_cast<double>(count));
    extents.push_back(static_cast<int>(std::ceil(root * (1 - 1e-12))));
    nodes = parts_needed(nodes, extents.back());
  }
  return extents;
}

double complete_torus(Interconnect& given) {
  return 2 * static_cast<double>(given.nodes()) * static_cast<double>(given.shape.size());
}

}  // namespace

extern const TopologyKind torus{.name = "torus",
                                .keys = {"hop_latency", "link_bandwidth"},
                                .shape_for = torus_shape,
                                .complete = complete_torus,
                                .make = construct<Torus>};

}  // namespace mupi

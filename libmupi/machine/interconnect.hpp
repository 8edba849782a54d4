// The shape of the network between nodes, and what its routers' links cost. The links of the nodes
// themselves are those of Machine::between_nodes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/time.hpp"
#include "libmupi/machine/level.hpp"

namespace mupi {

inline constexpr std::int64_t most_topology_nodes = std::int64_t{1} << 28;

struct LinkCost {
  Duration latency;
  double picoseconds_per_byte = 0;
};

struct Interconnect {
  enum class Kind : unsigned char { none };  // The others are places in kind_names().
  static std::span<const std::string_view> kind_names();
  enum class Routing : unsigned char { minimal, adaptive };
  static constexpr std::array<std::string_view, 2> routing_names{"minimal", "adaptive"};
  static constexpr unit::Count extent{.most = most_topology_nodes};
  static constexpr unit::Size chunk_size{
      .least = 256, .most = 256 << 20, .needs_unit_in_file = false};

  MUPI_SETTING(Kind, kind, Kind::none, unit::Choice{kind_names()}, "kind",
               "Which links the messages between nodes share");
  // Its product is the number of nodes, and the first extent varies fastest with a node's number.
  MUPI_SETTING(std::vector<int>, shape, {}, unit::Extents{extent}, "shape",
               "Without one, it is sized to the job");
  MUPI_SETTING(std::size_t, chunk_bytes, std::size_t{16} << 10, chunk_size, "chunk_size",
               "The unit in which messages share a link");
  MUPI_SETTING(Duration, hop_latency, Duration::nanoseconds(100), unit::Latency(), "hop_latency",
               "Of a link between routers");
  MUPI_SETTING(double, hop_picoseconds_per_byte, 0, unit::Bandwidth(), "link_bandwidth",
               "Of such a link, in place of that between nodes");
  MUPI_SETTING(double, taper, 1, unit::Ratio(), "taper", "A leaf's nodes for each uplink");
  MUPI_SETTING(std::vector<int>, uplinks, {}, unit::Extents{extent}, "uplinks",
               "Of a switch of each level but the top");
  MUPI_SETTING(int, ports, 0, extent, "ports", "Of a switch");
  MUPI_SETTING(Routing, routing, Routing::minimal, unit::Choice{routing_names}, "routing",
               "Whether chunks may detour");
  MUPI_SETTING(int, global_links, 0, extent, "global_links", "Of a router");
  MUPI_SETTING(Duration, global_latency, {}, unit::Latency(), "global_latency",
               "Of a link between groups");
  MUPI_SETTING(double, global_picoseconds_per_byte, 0, unit::Bandwidth(), "global_bandwidth",
               "Of such a link");

  // Whether its kind has the key.
  [[nodiscard]] bool uses(const Key& key) const;
  [[nodiscard]] std::int64_t nodes() const;
  [[nodiscard]] std::string_view kind_name() const {
    return kind_names()[static_cast<std::size_t>(kind)];
  }
  // "torus:8x8x4"
  [[nodiscard]] std::string name() const;

  // With the defaults filled in.
  [[nodiscard]] LinkCost hop_cost(const Level& between_nodes) const;
  [[nodiscard]] LinkCost global_cost(const Level& between_nodes) const;

  // The time of each step from a rank to its node's link, or back, that the simulation must take
  // apart. The steps are cut out of the latency between nodes, and no hop is shorter.
  [[nodiscard]] Duration step(const Level& between_nodes) const;
  // From the match of a rendezvous to the arrival of its first byte, hops aside.
  static constexpr std::int64_t steps_after_match = 5;
};

}  // namespace mupi

// What the ranks of one node share, and what their own work on a message's bytes costs. By default
// nothing is shared, and that work is free.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "libmupi/machine/level.hpp"

namespace mupi {

struct Node {
  MUPI_SETTING(double, injection_picoseconds_per_byte, 0, unit::Bandwidth(), "injection_bandwidth",
               "Of a node's network interface, each way");
  MUPI_SETTING(std::int64_t, message_rate, 0, unit::Count{.most = 1'000'000'000'000},
               "message_rate", "Messages a second through that interface, each way");
  MUPI_SETTING(double, memory_picoseconds_per_byte, 0, unit::Bandwidth(), "memory_bandwidth",
               "Of all rendezvous messages within a node together");
  MUPI_SETTING(std::size_t, cached_bytes, 0, unit::Size(), "cached_size",
               "So much of each such message stays in the caches");
  MUPI_SETTING(double, reduce_picoseconds_per_byte, 0, unit::Bandwidth(), "reduce_bandwidth",
               "Of one rank's combining of data in a reduction");
  MUPI_SETTING(double, copy_picoseconds_per_byte, 0, unit::Bandwidth(), "copy_bandwidth",
               "Of one rank's own copies in a collective");
  MUPI_SETTING(std::string, speeds, {}, unit::NodeSpeeds(), "speeds",
               "Factors on cpu_speed for given nodes, as in 3:0.5, 16-31:0.8");

  [[nodiscard]] bool is_shared() const {
    return injection_picoseconds_per_byte != 0 || message_rate != 0 ||
           memory_picoseconds_per_byte != 0;
  }
  // For so long a message between nodes holds the interface of each.
  [[nodiscard]] Duration interface_time(const Level& between_nodes, std::size_t bytes) const {
    const Duration data = injection_picoseconds_per_byte != 0
                              ? time_for(bytes, injection_picoseconds_per_byte)
                              : between_nodes.hold(bytes);
    return message_rate != 0 ? data + Duration::picoseconds(1'000'000'000'000 / message_rate)
                             : data;
  }
  // And a rendezvous within the node holds its memory.
  [[nodiscard]] Duration memory_time(std::size_t bytes) const {
    return time_for(bytes - std::min(bytes, cached_bytes), memory_picoseconds_per_byte);
  }
  [[nodiscard]] Duration reduce_time(std::size_t bytes) const {
    return time_for(bytes, reduce_picoseconds_per_byte);
  }
  [[nodiscard]] Duration copy_time(std::size_t bytes) const {
    return time_for(bytes, copy_picoseconds_per_byte);
  }
};

// Node::speeds, for looking up.
class NodeSpeeds {
 public:
  // Throws std::invalid_argument, with the reason.
  explicit NodeSpeeds(std::string_view text);

  [[nodiscard]] bool empty() const { return spans_.empty(); }
  [[nodiscard]] double of(int node) const;

 private:
  struct Span {
    int first;
    int last;
    double factor;
  };
  std::vector<Span> spans_;  // In order, and apart.
};

}  // namespace mupi

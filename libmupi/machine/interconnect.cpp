#include "libmupi/machine/interconnect.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "libmupi/machine/topology.hpp"

namespace mupi {

std::int64_t Interconnect::nodes() const {
  return std::accumulate(shape.begin(), shape.end(), std::int64_t{1}, std::multiplies());
}

bool Interconnect::uses(const Key& key) const {
  if (kind == Kind::none) {
    return key.name == "kind";
  }
  return key.name == "kind" || key.name == "shape" || key.name == "chunk_size" ||
         std::ranges::count(kind_of(*this).keys, key.name) != 0;
}

std::string Interconnect::name() const {
  std::string text(kind_name());
  for (std::size_t index = 0; index < shape.size(); ++index) {
    text += index == 0 ? ':' : 'x';
    text += std::to_string(shape[index]);
  }
  return text;
}

LinkCost Interconnect::hop_cost(const Level& between_nodes) const {
  const double given = hop_picoseconds_per_byte;
  return {hop_latency, given != 0 ? given : between_nodes.picoseconds_per_byte};
}

LinkCost Interconnect::global_cost(const Level& between_nodes) const {
  const double given = global_picoseconds_per_byte;
  return {global_latency != Duration() ? global_latency : hop_latency,
          given != 0 ? given : hop_cost(between_nodes).picoseconds_per_byte};
}

// A long step is a long lookahead. But the steps after a match must hide behind the transfer of the
// smallest rendezvous or, where that is too short, stay within 2% of the latency.
Duration Interconnect::step(const Level& between_nodes) const {
  const Duration latency = between_nodes.latency;
  const Duration hidden = between_nodes.transfer(between_nodes.eager_limit);
  Duration longest = std::clamp(hidden, latency / 64, latency) / steps_after_match;
  if (uses({.name = "hop_latency", .help = {}})) {
    longest =
        std::min({longest, hop_cost(between_nodes).latency, global_cost(between_nodes).latency});
  }
  return std::max(longest, Duration::picoseconds(1));
}

}  // namespace mupi

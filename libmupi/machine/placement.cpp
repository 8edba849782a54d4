#include "libmupi/machine/placement.hpp"

#include <bit>
#include <utility>

#include "libmupi/machine/machine.hpp"
#include "libmupi/support/mix.hpp"

namespace mupi {

// A Feistel network permutes the next power of four, and is applied again until the result is in
// range.
int shuffled(int index, int count, std::uint64_t seed) {
  constexpr std::uint64_t rounds = 4;
  const int half = (static_cast<int>(std::bit_width(static_cast<unsigned>(count - 1))) + 1) / 2;
  const std::uint64_t mask = (std::uint64_t{1} << half) - 1;
  std::uint64_t value = index;
  for (;;) {
    std::uint64_t high = value >> half;
    std::uint64_t low = value & mask;
    for (std::uint64_t round = 0; round < rounds; ++round) {
      high = std::exchange(low, high ^ (mix(seed, (low * rounds) + round) & mask));
    }
    value = (high << half) | low;
    if (std::cmp_less(value, count)) {
      return static_cast<int>(value);
    }
  }
}

// The job fills as many nodes as under any placement. They are drawn from the whole machine.
int Machine::irregular_node_of(Rank rank) const {
  if (placement == Placement::file) {
    return placed_nodes[rank];
  }
  const int job_node =
      ranks_per_node == 1 ? rank : shuffled(rank, ranks, ~placement_seed) / ranks_per_node;
  return shuffled(job_node, has_topology() ? static_cast<int>(interconnect.nodes()) : nodes,
                  placement_seed);
}

}  // namespace mupi

// Works out the times of some traffic as the network model would, with the queues at each node's
// interface and memory. It moves no data and needs no simulation.
#pragma once

#include <span>
#include <vector>

#include "libmupi/collectives/cost/traffic.hpp"

namespace mupi::collectives::cost {

struct Replayed {
  std::vector<Duration> exits;   // By rank.
  std::vector<Duration> delays;  // By message: what the queues added to it.
  Duration busiest;              // The longest that any one queue is held in all.
  std::vector<int> waits;        // The rank of each, in an order in which they can end.
};

// There is a price for each of the traffic's kinds, and an entry time for each rank.
Replayed replay(const Traffic& traffic, std::span<const Price> prices,
                std::span<const Duration> entries);

// From each rank's entry, if each message queues as long as it did, and the paths go on for so long
// after the ranks' exits.
std::vector<Duration> longest_paths(const Traffic& traffic, std::span<const Price> prices,
                                    const Replayed& replayed, std::vector<Duration> from_exits);

}  // namespace mupi::collectives::cost

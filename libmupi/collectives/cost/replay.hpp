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
};

// There is a price for each of the traffic's kinds, and an entry time for each rank.
Replayed replay(const Traffic& traffic, std::span<const Price> prices,
                std::span<const Duration> entries);

}  // namespace mupi::collectives::cost

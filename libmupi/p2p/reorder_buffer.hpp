// Holds messages at their receiver's worker until the network model tells of their arrival. They
// may overtake each other on the way, and leave here in the order of their sending.
#pragma once

#include <cstdint>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "libmupi/p2p/message.hpp"

namespace mupi {

class ReorderBuffer {
 public:
  void hold(MessagePtr message);
  // The oldest message of the arrival's lane, or null if that is still on its way. Call it until
  // it gives null. Messages may be added between the calls.
  MessagePtr take(const network::Transfer& arrival);

 private:
  // By sender, receiver and lane.
  absl::flat_hash_map<std::tuple<Rank, Rank, std::uint64_t>, MatchQueue> lanes_;
};

}  // namespace mupi

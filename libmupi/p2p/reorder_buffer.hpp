// Holds messages at their receiver's worker until the network model tells of their arrival. They
// may overtake each other on the way, and leave here in the order of their sending.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"
#include "libmupi/p2p/message.hpp"

namespace mupi {

class ReorderBuffer {
 public:
  void hold(MessagePtr message);
  // The oldest message of the arrival's lane, or null if that is still on its way. Call it until
  // it gives null. Messages may be added between the calls.
  MessagePtr take(const network::Transfer& arrival);
  void prefetch(const network::Transfer& transfer) const { lanes_.prefetch(lane_of(transfer)); }

 private:
  struct Lane {
    Rank from;
    Rank to;
    std::uint64_t number;

    bool operator==(const Lane&) const = default;
  };
  struct LaneHash {
    std::size_t operator()(const Lane& lane) const {
      return mix(lane.number, std::bit_cast<std::uint64_t>(std::array{lane.from, lane.to}));
    }
  };
  static Lane lane_of(const network::Transfer& transfer) {
    return {transfer.from, transfer.to, transfer.lane};
  }
  void enter_newest();

  absl::flat_hash_map<Lane, MatchQueue, LaneHash> lanes_;
  // These wait for their places in the table to come into the cache.
  absl::InlinedVector<Message*, 16> newest_;
};

}  // namespace mupi

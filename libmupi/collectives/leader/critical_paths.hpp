// The cost of an algorithm in rounds where all members leave together. A member's critical path is
// the longest chain of messages from its arrival to the end of any member, so the latest of arrival
// plus critical path is when the last member would leave if the messages were really sent.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "libmupi/collectives/algorithm.hpp"
#include "libmupi/comm/group.hpp"
#include "libmupi/network/network_model.hpp"

namespace mupi::collectives::leader {

// Tells apart the ways to divide one total.
std::uint64_t division_of(const Pieces& pieces);

class CriticalPaths {
 public:
  explicit CriticalPaths(Duration common = {}) : common_(common) {}
  explicit CriticalPaths(std::vector<Duration> by_rank)
      : owner_(std::make_shared<std::vector<Duration>>(std::move(by_rank))),
        by_rank_(owner_->data()) {}

  [[nodiscard]] Duration from(int rank) const {
    return by_rank_ != nullptr ? by_rank_[rank] : common_;
  }

 private:
  Duration common_;
  std::shared_ptr<const std::vector<Duration>> owner_;
  const Duration* by_rank_ = nullptr;
};

// Its answers depend on the machine and the group alone.
class PathFinder {
 public:
  PathFinder(const Machine& machine, const network::NetworkModel& network, const Group& group)
      : machine_(machine), network_(network), group_(group) {}

  // Exact for groups of up to 65,536, and estimated beyond. The latest answers are cached.
  CriticalPaths find(const Rounds& algorithm, const Pieces& data);
  // For each member. It takes a step for each member and round.
  [[nodiscard]] std::vector<Duration> exact(const Rounds& algorithm, const Pieces& data) const;
  // Of the longest. It takes a step for each round.
  Duration estimate(const Rounds& algorithm, const Pieces& data);
  // What so many bytes add to a message across the whole group.
  Duration transfer(std::size_t bytes);

 private:
  // An algorithm, and all that its messages' sizes depend on.
  struct Key {
    const Rounds* algorithm;
    std::size_t bytes;
    std::uint64_t division;

    bool operator==(const Key&) const = default;
  };

  network::Distance sampled_distance(int ranks_apart);

  const Machine& machine_;
  const network::NetworkModel& network_;
  const Group& group_;
  std::vector<std::pair<Key, CriticalPaths>> cache_;  // The oldest first.
  std::vector<network::Distance> sampled_;            // By the bit width of the ranks apart.
};

}  // namespace mupi::collectives::leader

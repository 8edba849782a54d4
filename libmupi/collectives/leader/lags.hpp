// How long after the first each member leaves a call without a root.
#pragma once

#include <algorithm>
#include <utility>

#include "libmupi/collectives/cost/outline.hpp"

namespace mupi::collectives::leader {

class Lags {
 public:
  explicit Lags(cost::Exits exits)
      : exits_(std::move(exits)),
        first_exit_(std::ranges::min(exits_.by_place)),
        last_exit_(std::ranges::max(exits_.by_place)) {}

  // From the time at which all have entered.
  [[nodiscard]] Duration first_exit() const { return first_exit_; }
  [[nodiscard]] Duration last_exit() const { return last_exit_; }
  [[nodiscard]] std::size_t places() const { return exits_.by_place.size(); }

  // Members resume in order, so most are on the node of the one before.
  Duration of(int rank) {
    if (rank < node_.first || rank >= node_.end()) [[unlikely]] {
      const cost::Layout& layout = exits_.sample->layout();
      const int place = exits_.sample->stand_in(rank);
      const int node = layout.node_of(rank);
      const int last = layout.is_regular() ? layout.member(node, layout.size_of(node) - 1) : rank;
      node_ = {rank, exits_.sample->stand_in(last) - place + 1};
      node_exits_ = &exits_.by_place[place];
    }
    return node_exits_[rank - node_.first] - first_exit_;
  }

 private:
  cost::Exits exits_;
  Duration first_exit_;
  Duration last_exit_;
  Range node_;
  const Duration* node_exits_ = nullptr;
};

}  // namespace mupi::collectives::leader

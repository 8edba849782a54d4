// Some of a group's nodes, which stand for all. Their members are numbered from zero, as places.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "libmupi/collectives/cost/layout.hpp"

namespace mupi::collectives::cost {

class Sample {
 public:
  static constexpr int none = -1;

  // A sample of one is for nodes that are all alike. In a larger one the first and the last node,
  // which may be part full, stand for themselves, and each other one for a stretch of the rest.
  Sample(std::shared_ptr<const Layout> layout, std::int64_t count);
  // Adds a member's node, which stands for itself alone.
  void include(int rank);

  [[nodiscard]] const Layout& layout() const { return *layout_; }
  [[nodiscard]] bool is_whole() const { return stretches_ == layout_->count(); }
  [[nodiscard]] bool is_one_for_all() const { return stretches_ == 1 && !is_whole(); }
  [[nodiscard]] int places() const { return static_cast<int>(ranks_.size()); }
  [[nodiscard]] int rank_at(int place) const { return ranks_[place]; }
  // Each place's node, numbered within the sample.
  [[nodiscard]] const std::vector<int>& node_numbers() const { return node_numbers_; }

  // Of a member of the sample, or `none`.
  [[nodiscard]] int place_of(int rank) const {
    const int place = stand_in(rank);
    return ranks_[place] == rank ? place : none;
  }
  // The place that stands for any member.
  [[nodiscard]] int stand_in(int rank) const {
    const int number = number_for(layout_->node_of(rank));
    return std::min(firsts_[number] + layout_->index_of(rank), firsts_[number + 1] - 1);
  }

 private:
  void append(int node);
  [[nodiscard]] int number_for(int node) const;

  std::shared_ptr<const Layout> layout_;
  int stretches_;
  absl::flat_hash_map<int, int> included_;  // The numbers of those nodes.
  std::vector<int> firsts_{0};              // The first place of each node, and the end.
  std::vector<int> ranks_;
  std::vector<int> node_numbers_;
};

}  // namespace mupi::collectives::cost

#include "libmupi/collectives/cost/layout.hpp"

#include <numeric>

#include "absl/container/flat_hash_map.h"
#include "libmupi/support/mix.hpp"

namespace mupi::collectives::cost {

Layout::Layout(const Machine& machine, const Group& group)
    : ranks_(group.size()), widest_(machine.ranks_per_node) {
  if (widest_ == 1 || (machine.has_block_placement() && group.is_range())) {
    skipped_ = group.world_rank(0) % widest_;
    count_ = node_of(ranks_ - 1) + 1;
    fingerprint_ = mix(mix(ranks_, widest_), count_ == 1 ? 0 : skipped_);
    return;
  }
  absl::flat_hash_map<int, int> numbers;
  before_.push_back(0);
  for (int rank = 0; rank < ranks_; ++rank) {
    const auto [number, is_new] =
        numbers.try_emplace(machine.node_of(group.world_rank(rank)), count_);
    if (is_new) {
      ++count_;
      before_.push_back(0);
    }
    node_of_.push_back(number->second);
    fingerprint_ = mix(fingerprint_, number->second);
    index_of_.push_back(before_[number->second + 1]++);
  }
  widest_ = std::ranges::max(before_);
  std::partial_sum(before_.begin(), before_.end(), before_.begin());
  members_.resize(ranks_);
  for (int rank = 0; rank < ranks_; ++rank) {
    members_[before_[node_of_[rank]] + index_of_[rank]] = rank;
  }
}

}  // namespace mupi::collectives::cost

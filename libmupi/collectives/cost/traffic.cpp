#include "libmupi/collectives/cost/traffic.hpp"

#include <numeric>

namespace mupi::collectives::cost {

int Traffic::add(int from, int to, const MessageKind& kind) {
  const std::uint64_t key = (kind.bytes * 32) + (kind.is_paced ? 16 : 0) + (kind.is_copy ? 8 : 0) +
                            (kind.between_nodes ? 4 : 0) + kind.combines;
  const auto [number, is_new] = kind_numbers_.try_emplace(key, kinds_.size());
  if (is_new) {
    kinds_.push_back(kind);
  }
  messages_.push_back({from, to, number->second});
  return static_cast<int>(messages_.size()) - 1;
}

void Traffic::post(int rank, Action action) {
  latest_[rank] = static_cast<int>(actions_.size());
  actions_.push_back(action);
  actors_.push_back(rank);
}

void Traffic::wait(int rank) {
  if (latest_[rank] >= 0) {
    actions_[latest_[rank]].then_waits = true;
  }
}

void Traffic::finish() {
  starts_.assign(nodes_.size() + 1, 0);
  for (const int rank : actors_) {
    ++starts_[rank + 1];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<int> next = starts_;
  std::vector<Action> by_rank(actions_.size());
  for (std::size_t index = 0; index < actions_.size(); ++index) {
    by_rank[next[actors_[index]]++] = actions_[index];
  }
  actions_ = std::move(by_rank);
  kind_numbers_ = {};
  actors_ = std::vector<int>();
  latest_ = std::vector<int>();
}

}  // namespace mupi::collectives::cost

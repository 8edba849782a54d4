// How a group's members lie on the machine's nodes. Nodes are numbered in the order of their lowest
// members, and each node's members in order of rank.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "libmupi/comm/group.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::collectives::cost {

class Layout {
 public:
  // Consecutive ranks that are placed in blocks need no table. Others take 12 bytes each.
  Layout(const Machine& machine, const Group& group);

  [[nodiscard]] int ranks() const { return ranks_; }
  [[nodiscard]] int count() const { return count_; }
  // The members of the fullest node, or more.
  [[nodiscard]] int widest() const { return widest_; }

  // Whether each node holds consecutive members.
  [[nodiscard]] bool is_regular() const { return node_of_.empty(); }
  // The same for groups that lie alike.
  [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_; }

  [[nodiscard]] int node_of(int rank) const {
    return node_of_.empty() ? static_cast<int>((std::int64_t{rank} + skipped_) / widest_)
                            : node_of_[rank];
  }
  [[nodiscard]] int index_of(int rank) const {
    return node_of_.empty() ? rank - before(node_of(rank)) : index_of_[rank];
  }
  [[nodiscard]] int size_of(int node) const { return before(node + 1) - before(node); }
  [[nodiscard]] int member(int node, int index) const {
    return node_of_.empty() ? before(node) + index : members_[before(node) + index];
  }

 private:
  // The members on all lower nodes.
  [[nodiscard]] int before(int node) const {
    if (!node_of_.empty()) {
      return before_[node];
    }
    return static_cast<int>(
        std::clamp<std::int64_t>((std::int64_t{node} * widest_) - skipped_, 0, ranks_));
  }

  int ranks_;
  int count_ = 0;
  int widest_;
  int skipped_ = 0;  // The ranks of the first node that come before the group.
  std::uint64_t fingerprint_ = 0;
  std::vector<int> node_of_;
  std::vector<int> index_of_;
  std::vector<int> members_;
  std::vector<int> before_;
};

}  // namespace mupi::collectives::cost

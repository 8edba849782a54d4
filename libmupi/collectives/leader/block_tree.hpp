// Merges values of ranks in the fixed binary tree of aligned blocks, in whatever order they come.
// A block is merged as soon as its sibling is there, so ranks that come in order keep one value a
// level, and the result is the same for every order and every split among workers.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "libmupi/collectives/aligned_blocks.hpp"

namespace mupi::collectives::leader {

struct Node {
  int level = 0;
  int first = 0;  // The block's lowest rank.
};

template <class Value>
class BlockTree {
 public:
  explicit BlockTree(int size) : shape_(size), newest_(shape_.height() + 1) {}

  // `merge(left, right)` makes the left value that of both.
  template <class Merge>
  void add(Node node, Value value, const Merge& merge) {
    for (; node.level < shape_.height(); ++node.level) {
      const Range sibling = shape_.sibling(node.first, node.level);
      if (sibling.count == 0) {
        continue;
      }
      std::optional<Value> other = take({node.level, sibling.first});
      if (!other) {
        break;
      }
      if (sibling.first < node.first) {
        std::swap(value, *other);
        node.first = sibling.first;
      }
      merge(value, *other);
    }
    auto& newest = newest_[node.level];
    if (newest) {
      older_.emplace(std::pair(node.level, newest->first), std::move(newest->second));
    }
    newest.emplace(node.first, std::move(value));
  }

  // Removes a value that has not been merged.
  std::optional<Value> take(Node node) {
    std::optional<Value> value;
    if (auto& newest = newest_[node.level]; newest && newest->first == node.first) {
      value = std::move(newest->second);
      newest.reset();
    } else if (!older_.empty()) {
      if (auto entry = older_.extract(std::pair(node.level, node.first))) {
        value = std::move(entry.mapped());
      }
    }
    return value;
  }

  // Null until all ranks are in.
  [[nodiscard]] const Value* total() const {
    const auto& top = newest_.back();
    return top ? &top->second : nullptr;
  }

  // Calls `visit(node, value)` for each unmerged value, in no fixed order.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (int level = 0; const auto& newest : newest_) {
      if (newest) {
        visit(Node{level, newest->first}, newest->second);
      }
      ++level;
    }
    for (const auto& [key, value] : older_) {
      visit(Node{key.first, key.second}, value);
    }
  }

  void clear() {
    older_.clear();
    for (auto& newest : newest_) {
      newest.reset();
    }
  }

 private:
  AlignedBlocks shape_;
  std::vector<std::optional<std::pair<int, Value>>> newest_;  // By level, with its first rank.
  absl::flat_hash_map<std::pair<int, int>, Value> older_;
};

}  // namespace mupi::collectives::leader

// Merges values of ranks in the fixed binary tree of aligned blocks, in whatever order they come.
// A block is merged as soon as its sibling is there, so ranks that come in order keep one value a
// level, and the result is the same for every order and every split among workers.
#pragma once

#include <optional>
#include <utility>

#include "libmupi/collectives/aligned_blocks.hpp"
#include "libmupi/collectives/leader/open_entries.hpp"

namespace mupi::collectives::leader {

struct Node {
  int level = 0;
  int first = 0;  // The block's lowest rank.
};

template <class Value>
class BlockTree {
 public:
  explicit BlockTree(int size) : shape_(size) {}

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
    if (node.level == shape_.height()) {
      total_ = std::move(value);
    } else {
      unmerged_.put(node.first, {node.level, std::move(value)});
    }
  }

  // Removes a value that has not been merged.
  std::optional<Value> take(Node node) {
    auto block =
        unmerged_.take(node.first, [&](const Block& each) { return each.level == node.level; });
    return block ? std::optional(std::move(block->value)) : std::nullopt;
  }

  // Null until all ranks are in.
  [[nodiscard]] const Value* total() const { return total_ ? &*total_ : nullptr; }

  // Calls `visit(node, value)` for each unmerged value, in no fixed order.
  template <class Visit>
  void for_each(const Visit& visit) const {
    unmerged_.for_each(
        [&](int first, const Block& block) { visit(Node{block.level, first}, block.value); });
    if (total_) {
      visit(Node{shape_.height(), 0}, *total_);
    }
  }

  void clear() {
    unmerged_ = {};
    total_.reset();
  }

 private:
  struct Block {
    int level;
    Value value;
  };

  AlignedBlocks shape_;
  OpenEntries<Block> unmerged_;  // By their lowest ranks.
  std::optional<Value> total_;
};

}  // namespace mupi::collectives::leader

// Values that wait for a partner, by key. Ranks that come in the order of a tree leave few of them,
// with rising keys, and take the newest first. Those are kept on a stack, and need no hashing.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"

namespace mupi::collectives::leader {

template <class Value>
class OpenEntries {
 public:
  // The key must be new.
  void put(int key, Value value) {
    if (stack_.empty() || (key > stack_.back().first && stack_.size() < most_stacked)) {
      stack_.emplace_back(key, std::move(value));
    } else {
      others_.emplace(key, std::move(value));
    }
  }

  // Removes the key's value, if there is one that `fits`.
  std::optional<Value> take(int key, const auto& fits) {
    std::optional<Value> value;
    if (!stack_.empty() && key <= stack_.back().first) {
      const auto entry = key == stack_.back().first
                             ? stack_.end() - 1
                             : std::ranges::lower_bound(stack_, key, {}, &Entry::first);
      if (entry->first == key && fits(entry->second)) {
        value = std::move(entry->second);
        std::move(entry + 1, stack_.end(), entry);
        stack_.pop_back();
        return value;
      }
    }
    if (!others_.empty()) {
      if (const auto entry = others_.find(key); entry != others_.end() && fits(entry->second)) {
        value = std::move(entry->second);
        others_.erase(entry);
      }
    }
    return value;
  }
  std::optional<Value> take(int key) {
    return take(key, [](const Value& /*value*/) { return true; });
  }
  // Keeps the first value of a key, and gives it to the second.
  std::optional<Value> meet(int key, const Value& value) {
    std::optional<Value> first = take(key);
    if (!first) {
      put(key, value);
    }
    return first;
  }

  // Calls `visit(key, value)` for each, in no fixed order.
  void for_each(const auto& visit) const {
    for (const auto& [key, value] : stack_) {
      visit(key, value);
    }
    for (const auto& [key, value] : others_) {
      visit(key, value);
    }
  }

 private:
  using Entry = std::pair<int, Value>;
  // Each level of a binomial tree may hold an entry for each level below it.
  static constexpr std::size_t most_stacked = 256;

  absl::InlinedVector<Entry, 8> stack_;
  absl::flat_hash_map<int, Value> others_;
};

}  // namespace mupi::collectives::leader

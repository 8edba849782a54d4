// Pairs the two ends of each of a tree's edges, in whatever order they come. Ranks that come in
// order leave few edges open at a time, and those need no hashing.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <optional>

#include "absl/container/flat_hash_map.h"

namespace mupi::collectives::leader {

template <class End>
class Meetings {
 public:
  // Keeps the first end of an edge, and gives it to the second. Edges are not negative.
  std::optional<End> meet(int edge, const End& end) {
    std::optional<End> other = take(edge);
    if (!other) {
      Slot& slot = slot_of(edge);
      if (slot.edge != none) {
        older_.emplace(slot.edge, slot.end);
        ++slot.displaced;
      }
      slot.edge = edge;
      slot.end = end;
    }
    return other;
  }

  // Removes the end that has come, if one has.
  std::optional<End> take(int edge) {
    Slot& slot = slot_of(edge);
    if (slot.edge == edge) {
      slot.edge = none;
      return slot.end;
    }
    if (slot.displaced != 0) {
      if (const auto entry = older_.extract(edge)) {
        --slot.displaced;
        return entry.mapped();
      }
    }
    return std::nullopt;
  }

 private:
  static constexpr int none = -1;
  static constexpr unsigned slots = 24;
  struct Slot {
    int edge = none;
    std::uint32_t displaced = 0;  // So many of this slot's edges are among the older ones.
    End end{};
  };

  // The open edges of a binomial tree all differ in their trailing zeros.
  Slot& slot_of(int edge) {
    return slots_[std::countr_zero(static_cast<unsigned>(edge) | (1U << (slots - 1)))];
  }

  std::array<Slot, slots> slots_;
  absl::flat_hash_map<int, End> older_;
};

}  // namespace mupi::collectives::leader

// Ranks paired into aligned blocks of 2, 4, 8, ... Every block is a range of ranks, so reductions
// along them keep rank order.
#pragma once

#include <algorithm>

#include "libmupi/collectives/range.hpp"

namespace mupi::collectives {

class AlignedBlocks {
 public:
  explicit constexpr AlignedBlocks(int size) : size_(size) {}

  // The level of the block that holds all ranks.
  [[nodiscard]] constexpr int height() const { return ceil_log2(size_); }
  // The block of up to 2^level ranks around a rank, and its sibling, which may be empty.
  [[nodiscard]] constexpr Range block(int rank, int level) const {
    return block_at(static_cast<unsigned>(rank) >> level, level);
  }
  [[nodiscard]] constexpr Range sibling(int rank, int level) const {
    return block_at((static_cast<unsigned>(rank) >> level) ^ 1U, level);
  }

 private:
  [[nodiscard]] constexpr Range block_at(unsigned index, int level) const {
    const auto size = static_cast<unsigned>(size_);
    const unsigned first = std::min(index << level, size);
    return {static_cast<int>(first), static_cast<int>(std::min(1U << level, size - first))};
  }

  int size_;
};

}  // namespace mupi::collectives

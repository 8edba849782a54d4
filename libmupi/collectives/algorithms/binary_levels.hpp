// Open MPI's binary tree. Level k has the 2^k ranks from 2^k - 1 on, and their children lie 2^k and
// 2^(k + 1) ranks ahead.
#pragma once

#include <bit>
#include <cstdint>

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

struct BinaryLevels {
  // The ranks on the rank's level.
  static int width(int rank) {
    return static_cast<int>(std::bit_floor(static_cast<unsigned>(rank) + 1));
  }
  static int parent(int /*ranks*/, int rank) {
    const int above = width(rank) / 2;
    return above - 1 + ((rank + 1) % above);
  }
  static int child(int ranks, int rank, int index) {
    const std::int64_t child = rank + (std::int64_t{width(rank)} * (index + 1));
    return index < 2 && child < ranks ? static_cast<int>(child) : proc_null;
  }
};

}  // namespace mupi::collectives

// The arithmetic of ranks and pieces that algorithms share.
#pragma once

#include <bit>
#include <cstdint>

namespace mupi::collectives {

struct Range {
  int first = 0;
  int count = 0;

  [[nodiscard]] constexpr int end() const { return first + count; }
};

constexpr int ceil_log2(int count) {
  return static_cast<int>(std::bit_width(static_cast<unsigned>(count - 1)));
}

// The rank so far ahead on a ring, or behind, by at most one turn.
constexpr int ring_neighbor(int rank, std::int64_t ahead, int ranks) {
  return static_cast<int>((rank + ahead + ranks) % ranks);
}

}  // namespace mupi::collectives

#include "libmupi/collectives/leader/transposition.hpp"

#include <algorithm>
#include <cstring>
#include <type_traits>

namespace mupi::collectives::leader {
namespace {

// With a constant for `bytes`, a block is one move.
void transpose_squares(std::span<const std::byte* const> from, std::span<std::byte* const> to,
                       auto bytes) {
  const std::size_t side = std::clamp<std::size_t>(16384 / bytes, 1, 32);
  for (std::size_t top = 0; top < from.size(); top += side) {
    const std::size_t bottom = std::min(top + side, from.size());
    for (std::size_t column = 0; column < to.size(); ++column) {
      std::byte* const target = to[column];
      for (std::size_t row = top; row < bottom; ++row) {
        std::memcpy(target + (row * bytes), from[row] + (column * bytes), bytes);
      }
    }
  }
}

template <std::size_t bytes>
using FixedSize = std::integral_constant<std::size_t, bytes>;

}  // namespace

void transpose(std::span<const std::byte* const> from, std::span<std::byte* const> to,
               std::size_t block_bytes) {
  switch (block_bytes) {
    case 0:
      break;
    case 4:
      transpose_squares(from, to, FixedSize<4>());
      break;
    case 8:
      transpose_squares(from, to, FixedSize<8>());
      break;
    case 16:
      transpose_squares(from, to, FixedSize<16>());
      break;
    default:
      transpose_squares(from, to, block_bytes);
  }
}

}  // namespace mupi::collectives::leader

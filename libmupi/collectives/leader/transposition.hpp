// Turns rows of blocks into columns, a square at a time, so that both sides stay in the cache.
#pragma once

#include <cstddef>
#include <span>

namespace mupi::collectives::leader {

// Block j of row i in `from` becomes block i of row j in `to`.
void transpose(std::span<const std::byte* const> from, std::span<std::byte* const> to,
               std::size_t block_bytes);

}  // namespace mupi::collectives::leader

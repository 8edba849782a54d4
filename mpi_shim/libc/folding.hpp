// --fold-memory. Each rank lays its large allocations out in the same range of addresses, so they
// take the memory and the page tables of one rank. Those of one rank never overlap, and what it
// writes stays until another rank runs.
#pragma once

#include <cstddef>
#include <cstdint>

namespace mupi::shim {

// The option's value. Without it no allocation is so large.
inline constinit std::size_t least_folded_bytes = SIZE_MAX;

// These are for the running rank. The first gives null if there is no room.
void* allocate_folded(std::size_t bytes, std::size_t alignment);
void release_folded(const void* block);
std::size_t folded_size(const void* block);

}  // namespace mupi::shim

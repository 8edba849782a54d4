// Under --fold-memory, the addresses that all ranks of a worker use for their large allocations.
// What lies there means nothing, so messages need not carry it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace mupi {

// Empty until the first is made.
inline constinit std::span<std::byte> folded_addresses;

inline bool is_folded(const void* address) {
  return reinterpret_cast<std::uintptr_t>(address) -
             reinterpret_cast<std::uintptr_t>(folded_addresses.data()) <
         folded_addresses.size();
}

}  // namespace mupi

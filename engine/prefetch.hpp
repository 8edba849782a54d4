// Asks for memory that will soon be written, so that several misses of the cache overlap.
#pragma once

#include <cstddef>

namespace mupi::engine {

inline void prefetch_bytes(const void* start, std::size_t bytes) {
  constexpr std::size_t line = 64;
  for (std::size_t offset = 0; offset < bytes + line - 16; offset += line) {
    __builtin_prefetch(static_cast<const char*>(start) + offset, 1);
  }
}

}  // namespace mupi::engine

#include "engine/pool.hpp"

#include <algorithm>
#include <utility>

#include "engine/mapping.hpp"

namespace mupi::engine {
namespace {

// The heap gives such blocks back to the kernel, and the next would fault in each of its pages.
constexpr std::size_t smallest_spare = std::size_t{128} << 10;
constexpr std::size_t most_spare_bytes = std::size_t{128} << 20;

}  // namespace

void* Pool::allocate_large(std::size_t bytes) {
  auto* const spare = bytes >= smallest_spare
                          ? std::ranges::find(spares_, bytes, &std::span<std::byte>::size)
                          : spares_.end();
  if (spare == spares_.end()) {
    return ::operator new(bytes);
  }
  void* block = std::exchange(*spare, {}).data();
  std::rotate(spare, spare + 1, spares_.end());
  return block;
}

void Pool::release_large(void* block, std::size_t bytes) {
  if (largest == 0 || bytes < smallest_spare || bytes > most_spare_bytes) {
    ::operator delete(block);
    return;
  }
  ::operator delete(std::exchange(spares_.back(), {static_cast<std::byte*>(block), bytes}).data());
  std::rotate(spares_.begin(), spares_.end() - 1, spares_.end());
  std::size_t kept = 0;
  for (std::span<std::byte>& spare : spares_) {
    kept += spare.size();
    if (kept > most_spare_bytes) {
      ::operator delete(std::exchange(spare, {}).data());
    }
  }
}

void* Pool::carve(std::size_t bytes) {
  if (bytes > left_) {
    // A small run stays in the first chunk, and never pays for clearing a huge page.
    const bool first = chunks_++ == 0;
    left_ = first ? std::size_t{512} << 10 : std::size_t{32} << 20;
    next_ = Mapping(left_, first ? Mapping::Use::sparse : Mapping::Use::dense).leak();
  }
  left_ -= bytes;
  return std::exchange(next_, next_ + bytes);
}

}  // namespace mupi::engine

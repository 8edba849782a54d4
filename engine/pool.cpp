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

void* Pool::allocate_anew(std::size_t index) {
  const std::size_t bytes = class_size(index);
  if (bytes > largest_in_page) {
    grow_for(bytes);
    return std::exchange(unused_, unused_.subspan(bytes)).data();
  }
  if (ready_[index] == nullptr) {
    add_page(index);
  }
  Page& page = *std::exchange(ready_[index], ready_[index]->next);
  FreeBlock* block = std::exchange(page.free, nullptr);
  page.missing = static_cast<int>(room_in_page / bytes / 2);
  free_[index] = block->next;
  return block;
}

void Pool::add_page(std::size_t index) {
  grow_for(page_bytes);
  std::byte* start = unused_.last(page_bytes).data();
  unused_ = unused_.first(unused_.size() - page_bytes);
  Page* page = ready_[index] = new (start + room_in_page) Page;
  const std::size_t bytes = class_size(index);
  for (std::size_t block = room_in_page / bytes; block-- > 0;) {
    page->free = new (start + (block * bytes)) FreeBlock{page->free};
  }
}

void Pool::grow_for(std::size_t bytes) {
  if (bytes > unused_.size()) {
    // A small run stays in the first chunk, and never pays for clearing a huge page.
    const bool first = chunks_++ == 0;
    const std::size_t size = first ? std::size_t{512} << 10 : std::size_t{32} << 20;
    unused_ = {Mapping(size, first ? Mapping::Use::sparse : Mapping::Use::dense).leak(), size};
  }
}

}  // namespace mupi::engine

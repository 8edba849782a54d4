// A private region whose pages are moved and not copied. A switch costs two system calls whatever
// its size, and a page that a fiber never touches takes no memory.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "engine/large_regions.hpp"
#include "engine/mapping.hpp"

namespace mupi::engine {

std::size_t page_bytes();
inline std::uintptr_t round_up_to_page(std::uintptr_t value) {
  return (value + page_bytes() - 1) / page_bytes() * page_bytes();
}

// A new file in memory.
int file_with(Bytes contents);

class RemappedRegion final : public Swappable {
 public:
  // The address space that a parked copy of so many bytes takes.
  static std::size_t slot_bytes(std::size_t bytes);

  // What parking and restoring so many pages in use takes on this host, as measured once.
  static std::uint64_t switch_ticks(std::size_t pages);

  // `live` is whole pages. At most `slots` of the fibers can have theirs parked at a time. Every
  // copy starts as the file, which must stay open; or without one as zeros.
  RemappedRegion(std::span<std::byte> live, ProcessId count, std::size_t slots, int file = -1);

  [[nodiscard]] bool has_room() const { return !free_.empty() || unused_ < slots_; }

  void store(ProcessId index) override;
  void discard(ProcessId index) override;
  void load(ProcessId index) override;

 private:
  void map_fresh(std::byte* place) const;
  void move(std::byte* from, std::byte* to);

  std::span<std::byte> live_;  // Fresh pages, while no fiber is loaded.
  int initial_file_;
  std::size_t slots_;
  Mapping arena_;
  ZeroedArray<std::byte*> parked_;
  std::vector<std::byte*> free_;
  std::size_t unused_ = 0;  // The first slot that has never held anything.
  bool can_leave_mapped_ = true;
};

}  // namespace mupi::engine

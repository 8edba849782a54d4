#include "libmupi/rma/shared_segment.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace mupi::rma {
namespace {

constexpr std::size_t cache_line_bytes = 64;

// A padded flag for each rank of a large node fits, and a comparison takes well under 1 µs.
std::size_t watched_bytes(std::size_t window_bytes) {
  return std::min(window_bytes, std::size_t{16} << 10);
}

std::size_t offset_of_notes(std::size_t window_bytes) {
  return ((window_bytes / cache_line_bytes) + 2) * cache_line_bytes;
}

std::size_t offset_of_copy(std::size_t window_bytes) {
  static_assert(sizeof(SharedSegment::Notes) <= cache_line_bytes);
  return offset_of_notes(window_bytes) + cache_line_bytes;
}

}  // namespace

std::size_t SharedSegment::bytes_for(std::size_t window_bytes) {
  return window_bytes != 0 ? offset_of_copy(window_bytes) + watched_bytes(window_bytes) : 0;
}

SharedSegment::SharedSegment(std::shared_ptr<std::byte> memory, std::size_t window_bytes)
    : memory_(std::move(memory)),
      notes_(*reinterpret_cast<Notes*>(memory_.get() + offset_of_notes(window_bytes))),
      copy_(memory_.get() + offset_of_copy(window_bytes), watched_bytes(window_bytes)),
      is_wholly_watched_(copy_.size() == window_bytes) {
  static_assert(std::atomic<Time>::is_always_lock_free, "other processes use them too");
}

bool SharedSegment::has_changed() {
  if (std::memcmp(copy_.data(), memory_.get(), copy_.size()) == 0) {
    return false;
  }
  std::memcpy(copy_.data(), memory_.get(), copy_.size());
  return true;
}

void SharedSegment::note_store(Rank writer, Time stretch_start, Time stretch_end) {
  if (notes_.writer.exchange(writer) != writer) {
    notes_.stores_before_writer = notes_.stores.load();
  }
  notes_.stretch_start = stretch_start;
  notes_.stretch_end = stretch_end;
  ++notes_.stores;
}

void SharedSegment::note_wait(Time time) {
  for (Time known = notes_.last_wait;
       known < time && !notes_.last_wait.compare_exchange_weak(known, time);) {
  }
}

}  // namespace mupi::rma

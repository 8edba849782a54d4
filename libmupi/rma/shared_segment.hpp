// The memory of a shared window, and the notes that follow it, where all workers can see them.
// Loads and stores pass no call of ours, so stores are noticed by comparing the memory with a copy.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "engine/time.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi::rma {

class SharedSegment {
 public:
  // Workers may update these at the same time. A mix of their values only blurs a wait's end.
  struct Notes {
    std::atomic<Time> last_wait;
    std::atomic<std::uint64_t> stores;
    // The latest store was made by this rank, somewhere in this stretch of its time.
    std::atomic<Rank> writer;
    std::atomic<Time> stretch_start;
    std::atomic<Time> stretch_end;
    std::atomic<std::uint64_t> stores_before_writer;  // All later ones are that rank's too.
  };

  // What to allocate for a window of so many bytes.
  static std::size_t bytes_for(std::size_t window_bytes);

  // The memory starts as zeros.
  SharedSegment(std::shared_ptr<std::byte> memory, std::size_t window_bytes);

  // Whether the watched part differs from what the last call, on any worker, saw.
  bool has_changed();
  [[nodiscard]] bool is_wholly_watched() const { return is_wholly_watched_; }

  [[nodiscard]] const Notes& notes() const { return notes_; }
  void note_store(Rank writer, Time stretch_start, Time stretch_end);
  void note_wait(Time time);

 private:
  std::shared_ptr<std::byte> memory_;
  Notes& notes_;
  std::span<std::byte> copy_;
  bool is_wholly_watched_;
};

}  // namespace mupi::rma

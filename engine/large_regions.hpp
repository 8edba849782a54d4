// All that is private to a fiber and is not parked with its stack. Each region is kept in the way
// that its size makes cheapest, and nothing here is touched in a run that has none.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "engine/event.hpp"

namespace mupi::engine {

// Something of which each fiber has its own, and of which only one can be in place.
class Swappable {
 public:
  virtual ~Swappable() = default;
  // The state in place belongs to the fiber. After store() or discard() no fiber's is in place,
  // and one that was discarded is never loaded again.
  virtual void store(ProcessId index) = 0;
  virtual void discard(ProcessId index) = 0;
  // Puts the fiber's state in place, or the initial state if none has been stored for it.
  virtual void load(ProcessId index) = 0;
};

class DeltaRegions;
class WatchedRegions;

class LargeRegions {
 public:
  // From this size on, moving pages is faster than comparing them.
  static constexpr std::size_t smallest_remapped = std::size_t{256} << 10;

  explicit LargeRegions(ProcessId count);
  LargeRegions(const LargeRegions&) = delete;
  LargeRegions& operator=(const LargeRegions&) = delete;
  ~LargeRegions();

  // Each fiber's copy starts with the present bytes, which are zero from `filled` on. Both calls
  // may come while fibers run.
  void add(std::span<std::byte> live, std::size_t filled);
  // The newest is the first to be stored and the last to be loaded, and memory is the oldest.
  void attach(std::unique_ptr<Swappable> part);
  [[nodiscard]] bool empty() const { return parts_.empty(); }

  void store(ProcessId index);
  void discard(ProcessId index);
  void load(ProcessId index);

  void prepare_for_fork();

  // For a deep stack: moves its pages away, or says that it has no room for them.
  bool store_stack(ProcessId index, std::span<std::byte> pages, void* stack_pointer);
  // Moves them back and returns the stack pointer; null if they were not stored.
  void* load_stack(ProcessId index);

 private:
  struct DeepStacks;

  DeltaRegions& deltas();
  [[nodiscard]] std::size_t smallest_watched() const;
  void add_pages(std::span<std::byte> pages, bool zero);
  [[nodiscard]] std::size_t slots_left(std::size_t bytes) const;
  void take_slots(std::size_t slots, std::size_t bytes);

  ProcessId count_;
  std::vector<std::unique_ptr<Swappable>> parts_;
  DeltaRegions* deltas_ = nullptr;
  WatchedRegions* watched_ = nullptr;
  std::unique_ptr<DeepStacks> deep_stacks_;
  std::size_t mappings_taken_ = 0;
  std::size_t addresses_taken_ = 0;
};

}  // namespace mupi::engine

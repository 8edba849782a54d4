// The one owner of where a fiber's stack and private data are. All fibers of a worker use the same
// addresses, so only one of them is resident at a time, and the others are parked.
//
// The shared stack lies under a header, and the two are parked as one image:
//
//     guard | ... stack | words of the small regions | the model's locals |
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "engine/event.hpp"
#include "engine/image_store.hpp"
#include "engine/large_regions.hpp"
#include "engine/mapping.hpp"

namespace mupi::engine {

class ParkedMemory {
 public:
  static constexpr std::size_t largest_small_region = 256;

  ParkedMemory(ProcessId count, std::size_t stack_bytes, Bytes initial_locals);

  // Gives each fiber its own copy of the live bytes, which starts as they are now. They are zero
  // from `filled` on, where they need not be read. A region that comes once fibers run is slower.
  void add_region(std::span<std::byte> live, std::size_t filled);
  // Something else that is private. It is in place only while the fiber's memory is.
  void attach(std::unique_ptr<Swappable> part) { large_regions_.attach(std::move(part)); }

  // The child then has a copy of the resident fiber's memory that nothing else changes.
  void prepare_for_fork() { large_regions_.prepare_for_fork(); }

  // The resident fiber's locals.
  [[nodiscard]] void* locals() const { return locals_; }
  [[nodiscard]] std::span<std::byte> stack() const {
    return {stack_.data() + guard_bytes, reinterpret_cast<std::byte*>(header_)};
  }
  [[nodiscard]] std::span<std::byte> guard() const { return {stack_.data(), guard_bytes}; }
  // Whether any of the bytes belong to whichever fiber is resident.
  [[nodiscard]] bool is_swapped(const void* address, std::size_t bytes) const;

  // Takes the resident fiber's memory away. Its stack is live from the given address up.
  void park(ProcessId index, void* stack_pointer);
  // The resident fiber has ended.
  void discard(ProcessId index);
  // Puts a fiber's memory in place, and returns its stack pointer; null if it has not started.
  void* restore(ProcessId index);

  [[nodiscard]] bool holds(ProcessId index) const { return images_.holds(index); }
  void prefetch(ProcessId index) const { images_.prefetch(index); }

 private:
  // Large enough that a function with a big array on its stack does not step over it.
  static constexpr std::size_t guard_bytes = std::size_t{256} << 20;

  // A small region is a list of these. Its first and last word may be shared with other data.
  struct PrivateWord {
    Word* address;
    Word mask;
  };

  void start_afresh();
  Word* park_deep_stack(ProcessId index, Word* stack_pointer);

  Mapping stack_;
  Word* end_;
  Word* locals_;
  Word* header_;    // Its lowest word, where the stack begins.
  Word* top_page_;  // Of a deep stack, the image holds this page, and the others are moved.
  bool started_ = false;
  std::vector<Word> initial_header_;
  std::vector<PrivateWord> private_words_;  // In the order of the header's words.
  std::vector<std::span<std::byte>> swapped_;
  ImageStore images_;
  LargeRegions large_regions_;
};

}  // namespace mupi::engine

// Private regions of which a parked fiber keeps only the words that it has changed. A switch costs
// one comparison of the regions, and takes no mapping, so this serves any number of fibers.
#pragma once

#include <cstddef>
#include <deque>
#include <span>
#include <vector>

#include "engine/large_regions.hpp"
#include "engine/mapping.hpp"
#include "engine/word_delta.hpp"

namespace mupi::engine {

// With no fiber loaded the regions hold their initial bytes, so loading only applies changes.
class DeltaRegions final : public Swappable {
 public:
  explicit DeltaRegions(ProcessId count);

  // The initial bytes are the present ones, which are zero from `filled` on.
  void add(std::span<std::byte> live, std::size_t filled);

  void store(ProcessId index) override;
  void discard(ProcessId index) override;
  void load(ProcessId index) override;

 private:
  struct Span {
    Word* live;
    const Word* base;
    std::size_t words;
  };
  // The bytes of a region that share a word with other data are compared in a copy.
  struct Edge {
    std::span<std::byte> live;
    Word staged = 0;
    Word base = 0;
  };
  // In memory it is followed, for each group of 64 words with a change, by the group's address, its
  // mask and the changed words.
  struct Record {
    std::uint32_t capacity;
    std::uint32_t length;

    Word* words() { return reinterpret_cast<Word*>(this + 1); }
  };

  void add_edge(std::span<std::byte> live);
  void add_span(Span span);
  void add_zeros(std::span<Word> live);
  std::size_t find_changes();
  void take_changes(Word* record);
  void unstage_edges();
  void release(ProcessId index);

  DifferenceFinder find_differences_;
  std::vector<Span> spans_;
  std::deque<Edge> edges_;
  std::deque<std::vector<Word>> bases_;
  std::vector<Word> masks_;  // Of all spans, one after the other.
  ZeroedArray<Record*> records_;
};

}  // namespace mupi::engine

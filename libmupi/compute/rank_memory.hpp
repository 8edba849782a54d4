// Knows which memory is whose, so that a rank's data can be brought back into the cache after other
// ranks have pushed them out. The ranks of a worker share a heap, and a block counts as the rank's
// that last allocated at its place. That is good enough for a cache, and needs no word of a free.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/mapping.hpp"

namespace mupi::compute {

class RankMemory {
 public:
  static constexpr std::size_t page_bytes = 4096;

  // Ranks are numbered among the worker's.
  RankMemory(int ranks, std::size_t cache_bytes);

  // Static data, which every rank has at the same address.
  void add_to_all(std::span<const std::byte> bytes);
  // Says whose allocations follow. False if that rank's are not kept, as of very many ranks only a
  // sample's are.
  bool select(int rank);
  // Whether add() has nothing to do.
  [[nodiscard]] bool holds(const void* address, std::size_t bytes) const {
    return bytes < page_bytes &&
           owner_of({reinterpret_cast<std::uintptr_t>(address), bytes}) == selected_;
  }
  void add(const void* address, std::size_t bytes);

  // Whether any rank has memory.
  [[nodiscard]] bool empty() const { return lists_.empty() && shared_.empty(); }
  // The selected rank's pages that would stay in a cache of its own, in the order to fetch them.
  // Small blocks are preferred, and one that does not fit whole is left to miss.
  std::span<const std::uintptr_t> pages_in_cache();
  void warm();

 private:
  using Owner = std::uint16_t;  // Zero is nobody.
  struct Block {
    std::uintptr_t start;
    std::size_t bytes;

    auto operator<=>(const Block&) const = default;
  };
  struct List {
    std::vector<Block> blocks;
    std::size_t tidy = 0;  // Their number when last tidied.
  };
  static constexpr std::size_t owner_slots = std::size_t{1} << 24;

  // By the middle page, which a large block shares with no other.
  [[nodiscard]] Owner& owner_of(const Block& block) const {
    const std::size_t page = (block.start + (block.bytes / 2)) / page_bytes;
    return reinterpret_cast<Owner*>(owners_.data())[page % owner_slots];
  }
  void tidy(List& list) const;
  void add_pages_if_they_fit(const Block& block);

  std::size_t cache_pages_;
  int stride_;
  Owner selected_ = 0;
  engine::Mapping owners_;
  std::vector<List> lists_;  // By owner.
  std::vector<Block> shared_;
  std::vector<Block> by_size_;
  std::vector<std::uintptr_t> pages_;
  std::vector<unsigned char> resident_;
};

// A core's share of the host's largest cache.
std::size_t host_cache_bytes();

}  // namespace mupi::compute

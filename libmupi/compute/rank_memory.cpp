#include "libmupi/compute/rank_memory.hpp"

#include <fmt/core.h>
#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <fstream>
#include <functional>
#include <string>

#include "libmupi/compute/page_reading.hpp"

namespace mupi::compute {
namespace {

constexpr int most_kept_ranks = 16384;
// Fetching fewer pages is quicker than asking the kernel which of them were ever touched.
constexpr std::size_t fewest_pages_asked_for = 8;
constexpr std::size_t most_pages_asked_for = 16384;

// In a mask such as "00ff,ff00".
int processors_in(const std::string& file) {
  std::string mask;
  std::ifstream(file) >> mask;
  int count = 0;
  for (const char digit : mask) {
    count += digit == ',' ? 0 : std::popcount(std::stoul(std::string(1, digit), nullptr, 16));
  }
  return std::max(count, 1);
}

}  // namespace

// An odd stride does not follow the edges of a grid of ranks.
RankMemory::RankMemory(int ranks, std::size_t cache_bytes)
    : cache_pages_(cache_bytes / page_bytes),
      stride_((((ranks - 1) / most_kept_ranks) + 1) | 1),
      owners_(owner_slots * sizeof(Owner), engine::Mapping::Use::sparse) {}

void RankMemory::add_to_all(std::span<const std::byte> bytes) {
  shared_.push_back({reinterpret_cast<std::uintptr_t>(bytes.data()), bytes.size()});
}

bool RankMemory::select(int rank) {
  selected_ = static_cast<Owner>(rank % stride_ == 0 ? (rank / stride_) + 1 : 0);
  return selected_ != 0;
}

void RankMemory::add(const void* address, std::size_t bytes) {
  Block block{reinterpret_cast<std::uintptr_t>(address), bytes};
  if (bytes < page_bytes) {
    block = {(block.start + (bytes / 2)) / page_bytes * page_bytes, page_bytes - 1};
  }
  owner_of(block) = selected_;
  lists_.resize(std::max<std::size_t>(lists_.size(), selected_ + 1));
  List& list = lists_[selected_];
  list.blocks.push_back(block);
  if (list.blocks.size() > (2 * list.tidy) + 16) {
    tidy(list);
  }
}

// Drops what others have allocated since, and joins large blocks that overlap.
void RankMemory::tidy(List& list) const {
  std::erase_if(list.blocks, [&](const Block& block) { return owner_of(block) != selected_; });
  std::ranges::sort(list.blocks, {}, [](const Block& block) {
    return std::pair(block.bytes >= page_bytes, block.start);
  });
  std::size_t kept = 0;
  for (const Block& block : list.blocks) {
    Block& last = list.blocks[std::max<std::size_t>(kept, 1) - 1];
    if (kept != 0 && (last.bytes < page_bytes) == (block.bytes < page_bytes) &&
        block.start < last.start + last.bytes) {
      last.bytes = std::max(last.bytes, block.start + block.bytes - last.start);
      owner_of(last) = selected_;
    } else {
      list.blocks[kept++] = block;
    }
  }
  list.blocks.resize(list.tidy = kept);
}

void RankMemory::add_pages_if_they_fit(const Block& block) {
  const std::size_t before = pages_.size();
  const std::uintptr_t end = (block.start + block.bytes + page_bytes - 1) / page_bytes;
  for (std::uintptr_t page = block.start / page_bytes; page < end;) {
    resident_.assign(std::min(end - page, most_pages_asked_for), 1);
    if (resident_.size() >= fewest_pages_asked_for &&
        mincore(reinterpret_cast<void*>(page * page_bytes), resident_.size() * page_bytes,
                resident_.data()) != 0) {
      return;  // It has been given back to the kernel.
    }
    for (const unsigned char resident : resident_) {
      if ((resident & 1) != 0) {
        pages_.push_back(page * page_bytes);
      }
      ++page;
    }
    if (pages_.size() > cache_pages_) {
      pages_.resize(before);
      return;
    }
  }
  std::reverse(pages_.begin() + before, pages_.end());
}

// The smallest blocks come last, and so end up nearest to the core.
std::span<const std::uintptr_t> RankMemory::pages_in_cache() {
  by_size_ = shared_;
  if (selected_ < lists_.size()) {
    tidy(lists_[selected_]);
    by_size_.insert(by_size_.end(), lists_[selected_].blocks.begin(),
                    lists_[selected_].blocks.end());
  }
  std::ranges::stable_sort(by_size_, {}, &Block::bytes);
  pages_.clear();
  for (const Block& block : by_size_) {
    add_pages_if_they_fit(block);
  }
  std::ranges::reverse(pages_);
  return pages_;
}

void RankMemory::warm() { std::ranges::for_each(pages_in_cache(), read_page); }

std::size_t host_cache_bytes() {
  const auto file = [](int index, const char* name) {
    return fmt::format("/sys/devices/system/cpu/cpu0/cache/index{}/{}", index, name);
  };
  const int threads_a_core = processors_in(file(0, "shared_cpu_map"));
  std::size_t largest = std::size_t{1} << 20;  // Where the kernel does not tell.
  std::size_t kibibytes = 0;
  for (int index = 0; std::ifstream(file(index, "size")) >> kibibytes; ++index) {
    largest = std::max(
        largest, (kibibytes << 10) * threads_a_core / processors_in(file(index, "shared_cpu_map")));
  }
  return largest;
}

}  // namespace mupi::compute

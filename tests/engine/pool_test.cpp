#include "engine/pool.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <random>
#include <set>
#include <vector>

namespace mupi::engine {
namespace {

TEST(Pool, BlocksInUseAreAlignedAndNeverOverlap) {
  Pool own;
  std::mt19937 random(1);
  std::vector<std::span<std::uint8_t>> used;
  const auto release = [&](std::size_t place) {
    const std::span<std::uint8_t> block = std::exchange(used[place], used.back());
    used.pop_back();
    EXPECT_TRUE(std::ranges::all_of(block, [&](std::uint8_t each) { return each == block[0]; }));
    own.release(block.data(), block.size());
  };
  for (int turn = 0; turn < 20000; ++turn) {
    if (!used.empty() && random() % 5 < 2) {
      release(random() % used.size());
      continue;
    }
    const std::size_t bytes = 1 + (random() % (turn % 10 == 0 ? 3000 : 300));
    auto* block = static_cast<std::uint8_t*>(own.allocate(bytes));
    EXPECT_EQ(std::bit_cast<std::size_t>(block) % 16, 0);
    std::ranges::fill(used.emplace_back(block, bytes), random() % 256);
  }
  while (!used.empty()) {
    release(0);
  }
}

#ifndef __SANITIZE_ADDRESS__
TEST(Pool, BlocksThatCameBackInAnyOrderLeaveAgainPageByPage) {
  Pool own;
  std::vector<void*> blocks(5000);
  const auto take_all = [&] {
    std::set<std::size_t> pages;
    std::size_t changes = 0;
    std::size_t last = 0;
    for (void*& block : blocks) {
      block = own.allocate(128);
      const std::size_t page = std::bit_cast<std::size_t>(block) / 4096;
      changes += std::exchange(last, page) != page ? 1 : 0;
      pages.insert(page);
    }
    EXPECT_LE(changes, pages.size() + 1);
    return pages;
  };
  const std::set<std::size_t> first = take_all();
  std::ranges::shuffle(blocks, std::mt19937(1));
  for (void* block : blocks) {
    own.release(block, 128);
  }
  const std::set<std::size_t> second = take_all();
  EXPECT_LE(std::ranges::count_if(second, [&](auto page) { return !first.contains(page); }), 1);
}
#endif

}  // namespace
}  // namespace mupi::engine

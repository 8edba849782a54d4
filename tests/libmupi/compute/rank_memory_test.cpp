#include "libmupi/compute/rank_memory.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstring>
#include <vector>

namespace mupi::compute {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr std::size_t page = RankMemory::page_bytes;

// A cache of 100 pages, and a heap whose pages are named by number.
class RankMemoryTest : public testing::Test {
 protected:
  void allocate(int rank, std::size_t first, std::size_t bytes, std::size_t touched) {
    std::memset(heap_.data() + (first * page), 1, touched);
    memory_.select(rank);
    if (!memory_.holds(heap_.data() + (first * page), bytes)) {
      memory_.add(heap_.data() + (first * page), bytes);
    }
  }
  void allocate(int rank, std::size_t first, std::size_t bytes) {
    allocate(rank, first, bytes, bytes);
  }
  std::vector<std::size_t> cached(int rank) {
    memory_.select(rank);
    std::vector<std::size_t> numbers;
    for (const std::uintptr_t address : memory_.pages_in_cache()) {
      numbers.push_back((address - reinterpret_cast<std::uintptr_t>(heap_.data())) / page);
    }
    return numbers;
  }

  engine::Mapping heap_{500 * page, engine::Mapping::Use::sparse};
  RankMemory memory_{4, 100 * page};
};

TEST_F(RankMemoryTest, EachRankGetsItsOwnBlocksWithTheSmallestLast) {
  allocate(0, 0, 100);
  allocate(0, 0, 200);
  allocate(0, 10, 3 * page);
  allocate(1, 20, 2 * page);
  EXPECT_THAT(cached(0), ElementsAre(10, 11, 12, 0));
  EXPECT_THAT(cached(1), ElementsAre(20, 21));
  EXPECT_THAT(cached(2), IsEmpty());
}

TEST_F(RankMemoryTest, WhatDoesNotFitTheCacheIsLeftToMiss) {
  allocate(0, 0, 101 * page);
  allocate(0, 200, 60 * page);
  allocate(0, 300, 50 * page);
  EXPECT_EQ(cached(0).size(), 50);
  EXPECT_EQ(cached(0).front(), 300);
}

TEST_F(RankMemoryTest, OnlyTheTouchedPagesOfALargeBlockCount) {
  allocate(0, 0, 400 * page, 2 * page);
  EXPECT_THAT(cached(0), ElementsAre(0, 1));
}

TEST_F(RankMemoryTest, ABlockBelongsToTheRankThatAllocatedItLast) {
  allocate(0, 10, 2 * page);
  allocate(1, 10, 2 * page);
  EXPECT_THAT(cached(0), IsEmpty());
  for (int again = 0; again < 100; ++again) {
    allocate(0, 10, 2 * page);
  }
  EXPECT_THAT(cached(0), ElementsAre(10, 11));
}

TEST_F(RankMemoryTest, StaticDataAreEveryRanks) {
  memory_.add_to_all({heap_.data(), page});
  EXPECT_THAT(cached(3), ElementsAre(0));
}

TEST_F(RankMemoryTest, LargeBlocksThatWereGivenBackAreLeftOut) {
  allocate(0, 0, 100);
  allocate(0, 10, 20 * page);
  heap_ = {};
  EXPECT_EQ(memory_.pages_in_cache().size(), 1);
}

TEST(RankMemory, OfVeryManyRanksASampleIsKept) {
  RankMemory memory(1'000'000, 0);
  int kept = 0;
  for (int rank = 0; rank < 1'000'000; ++rank) {
    kept += memory.select(rank) ? 1 : 0;
  }
  EXPECT_GT(kept, 8000);
  EXPECT_LE(kept, 16384);
}

}  // namespace
}  // namespace mupi::compute

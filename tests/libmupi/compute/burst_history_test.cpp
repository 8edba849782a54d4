#include "libmupi/compute/burst_history.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>
#include <random>
#include <string>
#include <system_error>
#include <vector>

namespace mupi {
namespace {

using testing::ElementsAre;

// Powers of two keep the made-up times exact. These are about a microsecond and a millisecond.
constexpr double tick = 1 << 20;
constexpr double long_tick = 1024;

struct MadeUpBurst {
  const char* call;
  double ticks;
  int source = -1;  // Of a message that the call reads.
  std::uintptr_t site = 0;
};

class BurstHistoryTest : public testing::Test {
 protected:
  void TearDown() override { std::filesystem::remove(path_); }

  void next_run(int ranks = 1, std::size_t most_bytes = 1 << 20) {
    BurstLog earlier;
    if (history_) {
      history_->recorded().save(path_);
      earlier = BurstLog::load(path_);
    }
    history_.emplace(ranks, ++number_, std::move(earlier), most_bytes);
  }

  // The charges of a whole run of one rank.
  std::vector<double> run(const std::vector<MadeUpBurst>& bursts, std::size_t bytes = 1 << 20) {
    next_run(1, bytes);
    std::vector<double> charges;
    runs_.clear();
    for (const MadeUpBurst& burst : bursts) {
      const LeastTime least = history().least(0, burst.call, burst.ticks * tick, burst.site);
      charges.push_back(least.picoseconds / tick);
      runs_.push_back(least.runs);
      if (burst.source >= 0) {
        history().note_message(0, burst.source, 0, 8);
      }
    }
    return charges;
  }

  BurstHistory& history() { return history_.value(); }

  std::string path_ = testing::TempDir() + "bursts." + std::to_string(getpid());
  std::optional<BurstHistory> history_;
  int number_ = 0;
  std::vector<int> runs_;
};

TEST_F(BurstHistoryTest, EachBurstGetsItsLeastOverAllRuns) {
  EXPECT_THAT(run({{"MPI_Send", 5}, {"MPI_Send", 90}, {"exit", 9}}), ElementsAre(5, 90, 9));
  EXPECT_THAT(run({{"MPI_Send", 70}, {"MPI_Send", 20}, {"exit", 8}}), ElementsAre(5, 20, 8));
  EXPECT_THAT(run({{"MPI_Send", 6}, {"MPI_Send", 21}, {"exit", 7}}), ElementsAre(5, 20, 7));
  EXPECT_THAT(runs_, ElementsAre(3, 3, 3));
  EXPECT_EQ(history().totals().unmatched_bursts, 0U);
  EXPECT_EQ(history().totals().measured_picoseconds, 34 * tick);
  EXPECT_EQ(history().totals().charged_picoseconds, 32 * tick);
}

TEST_F(BurstHistoryTest, RanksMayInterleaveInAnyOrder) {
  constexpr int ranks = 20;
  constexpr int steps = 50;
  std::mt19937 random(1);
  std::vector<double> least(std::size_t{ranks} * steps, 1e9);
  std::vector<int> order(least.size());
  for (int index = 0; index < ranks * steps; ++index) {
    order[index] = index % ranks;
  }
  for (int number = 1; number <= 4; ++number) {
    next_run(ranks);
    std::ranges::shuffle(order, random);
    std::array<int, ranks> done{};
    for (const int rank : order) {
      const int step = done.at(rank)++;
      const auto ticks = static_cast<double>(1 + (random() % 1000));
      double& expected = least[(rank * steps) + step];
      expected = std::min(expected, ticks);
      const LeastTime got =
          history().least(rank, step % 5 == 0 ? "MPI_Bcast" : "MPI_Send", ticks * tick);
      ASSERT_EQ(got.picoseconds, expected * tick);
      ASSERT_EQ(got.runs, number);
    }
  }
}

TEST_F(BurstHistoryTest, WorkAfterPollingLoopsOfAnyLengthLinesUp) {
  std::mt19937 random(2);
  for (int number = 1; number <= 5; ++number) {
    std::vector<MadeUpBurst> bursts;
    std::vector<std::size_t> work;
    for (int step = 1; step <= 30; ++step) {
      bursts.push_back({"MPI_Irecv", 1});
      bursts.insert(bursts.end(), 1 + (random() % 40), {"MPI_Test", 1});
      bursts.push_back({"MPI_Wtime", 1});
      work.push_back(bursts.size());
      bursts.push_back({step % 2 == 0 ? "MPI_Send" : "write", step * (number == 2 ? 10.0 : 1000)});
    }
    const std::vector<double> charges = run(bursts);
    for (int step = 1; step <= 30; ++step) {
      ASSERT_EQ(charges[work[step - 1]], step * (number == 1 ? 1000 : 10));
      ASSERT_EQ(runs_[work[step - 1]], number);
    }
  }
}

TEST_F(BurstHistoryTest, WorkNeverGetsTheTimeOfASpinThatMakesTheSameCall) {
  std::mt19937 random(3);
  for (int number = 1; number <= 50; ++number) {
    std::vector<MadeUpBurst> bursts(1 + (random() % 4), {"MPI_Wtime", 1});
    const std::size_t work = bursts.size();
    bursts.push_back({"MPI_Wtime", 500});
    bursts.insert(bursts.end(), random() % 4, {"MPI_Wtime", 1});
    bursts.push_back({"exit", 1});
    ASSERT_EQ(run(bursts)[work], 500);
  }
}

TEST_F(BurstHistoryTest, NoiseGoesFromEqualTurnsOfALoopThatPolls) {
  run({{"MPI_Test", 9}, {"MPI_Test", 9}, {"MPI_Test", 9}});
  EXPECT_THAT(run({{"MPI_Test", 9}, {"MPI_Test", 9}, {"MPI_Test", 900}, {"MPI_Test", 11}}),
              ElementsAre(9, 9, 9, 11));
}

TEST_F(BurstHistoryTest, AnExtraCallLosesTheBurstsUpToTheNextCollective) {
  const std::vector<MadeUpBurst> plain{{"MPI_Send", 1}, {"MPI_Barrier", 1}, {"MPI_Send", 1}};
  run(plain);
  EXPECT_THAT(run({{"MPI_Send", 5}, {"MPI_Send", 6}, {"MPI_Barrier", 7}, {"MPI_Send", 8}}),
              ElementsAre(1, 6, 7, 1));
  EXPECT_EQ(history().totals().unmatched_bursts, 2U);
  EXPECT_EQ(history().totals().unmatched_picoseconds, 13 * tick);
  run(plain);
  EXPECT_THAT(runs_, ElementsAre(3, 1, 3));
}

TEST_F(BurstHistoryTest, AnotherCollectiveLosesAllThatFollows) {
  run({{"MPI_Bcast", 1}, {"MPI_Barrier", 1}, {"MPI_Barrier", 1}, {"MPI_Barrier", 1}});
  EXPECT_THAT(run({{"MPI_Bcast", 5}, {"MPI_Bcast", 5}, {"MPI_Barrier", 5}, {"MPI_Barrier", 5}}),
              ElementsAre(1, 5, 5, 5));
}

TEST_F(BurstHistoryTest, WorkOnAnotherMessageIsNoMatch) {
  for (const char* call : {"MPI_Recv", "MPI_Waitany"}) {
    history_.reset();
    run({{call, 1, 1}, {call, 2, 2}, {"MPI_Send", 90}, {"MPI_Send", 3}});
    EXPECT_THAT(run({{call, 4, 2}, {call, 90, 1}, {"MPI_Send", 200}, {"MPI_Send", 4}}),
                ElementsAre(1, 90, 200, 3))
        << call;
  }
}

TEST_F(BurstHistoryTest, ASiteHoldsWhereverTheProgramIsLoaded) {
  run({{"MPI_Send", 1, -1, 0x5000123}, {"MPI_Send", 1, -1, 0x5000456}});
  EXPECT_THAT(run({{"MPI_Send", 5, -1, 0x7777123}, {"MPI_Send", 5, -1, 0x7777789}}),
              ElementsAre(1, 5));
}

TEST_F(BurstHistoryTest, PiecesCountAsOneBurstWhereverTheyAreCut) {
  constexpr double ms = long_tick;
  EXPECT_THAT(run({{nullptr, 500 * ms}, {"MPI_Send", 100 * ms}, {"exit", 2}}),
              ElementsAre(500 * ms, 100 * ms, 2));
  EXPECT_THAT(run({{nullptr, 400 * ms}, {nullptr, 400 * ms}, {"MPI_Send", 50 * ms}, {"exit", 3}}),
              ElementsAre(400 * ms, 200 * ms, 0, 2));
  EXPECT_THAT(run({{"MPI_Send", 700 * ms}}), ElementsAre(600 * ms));
}

TEST_F(BurstHistoryTest, WhatWasWithheldIsChargedIfTheBurstHasNoMatch) {
  run({{"MPI_Send", 10}});
  EXPECT_THAT(run({{nullptr, 50}, {"MPI_Recv", 50}}), ElementsAre(10, 90));
}

TEST_F(BurstHistoryTest, TheClockOfARankThatSpinsGoesOn) {
  run({{"MPI_Send", 10}});
  const std::vector<double> charges = run(std::vector<MadeUpBurst>(3, {nullptr, 512 * long_tick}));
  EXPECT_NEAR(charges[2], 512 * long_tick, 1);
}

TEST_F(BurstHistoryTest, BurstsPastTheLimitOfSizeAreUnmatched) {
  run(std::vector<MadeUpBurst>(20, {"MPI_Send", 1}), std::size_t{3} * 64);
  const std::vector<double> charges = run(std::vector<MadeUpBurst>(20, {"MPI_Send", 2}));
  EXPECT_EQ(std::ranges::count(charges, 1), 14);
  EXPECT_EQ(history().totals().unmatched_bursts, 6U);
}

TEST_F(BurstHistoryTest, AFileThatIsCutShortOnlyLosesMatches) {
  run(std::vector<MadeUpBurst>(20, {"MPI_Send", 1}));
  history().recorded().save(path_);
  std::filesystem::resize_file(path_, 150);
  BurstHistory second(1, 2, BurstLog::load(path_), 0);
  for (int index = 0; index < 20; ++index) {
    EXPECT_EQ(second.least(0, "MPI_Send", tick).runs, index < 7 ? 2 : 1);
  }
}

TEST_F(BurstHistoryTest, AFullDiskIsAnError) {
  run({{"MPI_Send", 1}});
  EXPECT_THAT([&] { history().recorded().save("/dev/full"); },
              testing::ThrowsMessage<std::system_error>(testing::HasSubstr("No space left")));
}

}  // namespace
}  // namespace mupi

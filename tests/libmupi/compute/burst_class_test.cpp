// Feeds one class the bursts of made-up programs, as a made-up host would disturb them.
#include "libmupi/compute/burst_class.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <numeric>
#include <random>
#include <vector>

namespace mupi::compute {
namespace {

constexpr double microsecond = 1e3;
constexpr double millisecond = 1e6;

// The true time of a rank's burst in a step.
using Work = std::function<double(int rank, int step)>;

struct Host {
  double sharing_factor = 1;  // What a busy second thread costs the program.
  double cache_factor = 1;    // If not 1, seven bursts of eight are cold.
  bool has_storms = false;

  Burst disturb(int rank, double time) {
    now += time;
    const bool was_shared = shared;
    shared = chance(time / (20 * millisecond)) ? !shared : shared;
    const double part = (was_shared ? 0.5 : 0) + (shared ? 0.5 : 0);
    const bool cold = cache_factor != 1 && !chance(1.0 / 8);
    time *= between(1, 1.01) * (1 + (part * (sharing_factor - 1) * between(0.7, 1.3))) *
            (cold ? 1 + ((cache_factor - 1) * between(0.8, 1.5)) : 1);
    time += chance(time / (2.5 * millisecond)) ? between(15, 60) * microsecond : 0;
    time += chance(time / (300 * millisecond)) ? between(0.2, 4) * millisecond : 0;
    storm_end = has_storms && chance(time / (30 * millisecond)) ? now + millisecond : storm_end;
    time += now < storm_end && chance(0.4) ? between(10, 100) * microsecond : 0;
    return {.time = time,
            .rank = rank,
            .sharing = {.part = part, .error = part == 0.5 ? 0.5 : 0},
            .cold = cold};
  }
  double between(double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  }
  bool chance(double part) { return between(0, 1) < part; }

  std::mt19937_64 random{7};
  double now = 0;
  double storm_end = 0;
  bool shared = false;
};

struct Steps {
  std::vector<double> charged;  // The slowest rank's, in each step.
  std::vector<double> truly;
  double all_charged = 0;
  double all_truly = 0;

  [[nodiscard]] double ratio(int first = 2) const {
    return std::reduce(charged.begin() + first, charged.end()) /
           std::reduce(truly.begin() + first, truly.end());
  }
};

Steps run_steps(Host host, int ranks, int count, const Work& work) {
  BurstClass bursts({.ranks = ranks, .local_ranks = ranks});
  Steps steps{.charged = std::vector<double>(count), .truly = std::vector<double>(count)};
  for (int step = 0; step < count; ++step) {
    for (int rank = 0; rank < ranks; ++rank) {
      const double time = work(rank, step);
      const Burst burst = host.disturb(rank, time);
      const Estimate estimate = bursts.passes_as_tiny(burst.time) ? Estimate{.charge = burst.time}
                                                                  : bursts.estimate(burst);
      const double charge = estimate.charge + estimate.arrears;
      steps.charged[step] = std::max(steps.charged[step], charge);
      steps.truly[step] = std::max(steps.truly[step], time);
      steps.all_charged += charge;
      steps.all_truly += time;
    }
  }
  return steps;
}

Work equal_work(double time) {
  return [time](int /*rank*/, int /*step*/) { return time; };
}

Work random_work(const std::function<double(double)>& time_at_quantile) {
  return [time_at_quantile, random = std::mt19937_64(3)](int /*rank*/, int /*step*/) mutable {
    return time_at_quantile(std::uniform_real_distribution(0.0, 1.0)(random));
  };
}

TEST(BurstClass, EqualWorkTakesTheSameTimeOnAnyNumberOfRanks) {
  for (const int ranks : {64, 2048}) {
    for (const double time : {10 * microsecond, 100 * microsecond, millisecond}) {
      EXPECT_NEAR(run_steps({}, ranks, 12, equal_work(time)).ratio(), 1.03, 0.05)
          << ranks << " ranks, " << time << " ns";
    }
  }
}

TEST(BurstClass, StormsOfInterruptionsAreTakenOut) {
  EXPECT_NEAR(run_steps({.has_storms = true}, 2048, 20, equal_work(10 * microsecond)).ratio(), 1,
              0.1);
}

TEST(BurstClass, ABusySecondThreadIsTakenOutAsFarAsItSlowsTheCode) {
  for (const double factor : {1.0, 1.3, 1.9}) {
    const Steps steps =
        run_steps({.sharing_factor = factor}, 2048, 12, equal_work(10 * microsecond));
    EXPECT_NEAR(steps.ratio(), 1, 0.08) << factor;
    EXPECT_NEAR(steps.all_charged / steps.all_truly, 1, 0.03) << factor;
  }
}

TEST(BurstClass, MissesThatOtherRanksCausedAreTakenOut) {
  const Steps steps = run_steps({.sharing_factor = 1.3, .cache_factor = 2.4}, 2048, 12,
                                equal_work(25 * microsecond));
  EXPECT_NEAR(steps.ratio(), 1, 0.15);
  EXPECT_NEAR(steps.all_charged / steps.all_truly, 1, 0.05);
}

TEST(BurstClass, TinyBurstsAreNotChargedForInterruptions) {
  EXPECT_LT(run_steps({}, 100'000, 6, equal_work(30)).ratio(), 3);
}

TEST(BurstClass, ARankThatIsAlwaysSlowerStaysSo) {
  const Work work = [](int rank, int /*step*/) { return (rank == 700 ? 13 : 10) * microsecond; };
  // From the first step on: what was withheld until it was believed is made up.
  EXPECT_NEAR(run_steps({}, 2048, 20, work).ratio(0), 1, 0.02);
  EXPECT_NEAR(run_steps({.sharing_factor = 1.9}, 2048, 20, work).ratio(), 1, 0.1);
}

TEST(BurstClass, SlowRanksThatAreBelievedInTurnDoNotEachLengthenAStep) {
  const Steps steps = run_steps({}, 2048, 20, [](int rank, int step) {
    return (rank % 100 == 7 && step >= rank / 100 ? 13 : 10) * microsecond;
  });
  EXPECT_NEAR(steps.ratio(0), 1, 0.03);
}

TEST(BurstClass, ATenthOfTheRanksThatAreAlwaysSlowerStaySo) {
  const Steps steps = run_steps({}, 2048, 20, [](int rank, int /*step*/) {
    return (rank % 10 == 3 ? 14 : 10) * microsecond;
  });
  EXPECT_NEAR(steps.ratio(10), 1, 0.1);
}

TEST(BurstClass, WorkThatVariesAtRandomKeepsItsLargest) {
  const Work even = random_work([](double part) { return (1 + part) * millisecond; });
  const Steps steps = run_steps({}, 256, 20, even);
  EXPECT_NEAR(steps.ratio(), 1, 0.05);
  EXPECT_NEAR(steps.all_charged / steps.all_truly, 1, 0.04);

  const Work two_kinds =
      random_work([](double part) { return (part < 0.1 ? 90 : 30) * microsecond; });
  EXPECT_NEAR(run_steps({}, 1024, 12, two_kinds).ratio(), 1.1, 0.15);
}

TEST(BurstClass, AStepThatIsLongerInAllRanksStaysSo) {
  const Work work = [](int /*rank*/, int step) { return (step % 7 == 6 ? 150 : 50) * microsecond; };
  for (const int ranks : {2, 16, 1024}) {
    const Steps steps = run_steps({}, ranks, ranks > 100 ? 21 : 210, work);
    EXPECT_NEAR(steps.ratio(), 1, 0.07) << ranks;
    EXPECT_NEAR(steps.all_charged / steps.all_truly, 1, 0.05) << ranks;
  }
}

TEST(BurstClass, WorkThatGrowsIsFollowed) {
  const Work work = [](int /*rank*/, int step) { return (20 + step) * microsecond; };
  for (const int ranks : {1, 8, 512}) {
    EXPECT_NEAR(run_steps({}, ranks, 100, work).ratio(), 1, 0.05) << ranks;
  }
}

TEST(BurstClass, OneRankThatWritesEveryFewStepsIsBelievedAfterAWhile) {
  const Steps steps = run_steps({}, 512, 60, [](int rank, int step) {
    return (rank == 0 && step % 5 == 4 ? 500 : 10) * microsecond;
  });
  EXPECT_NEAR(steps.ratio(30), 1, 0.05);
}

TEST(BurstClass, OneLongBurstIsKeptWhole) {
  const Steps steps = run_steps({}, 2048, 6, [](int rank, int step) {
    return rank == 700 && step == 4 ? 50 * millisecond : 10 * microsecond;
  });
  EXPECT_NEAR(steps.charged[4] / steps.truly[4], 1.03, 0.05);
}

TEST(BurstClass, AShortOutlierNeedsASecondRun) {
  BurstClass bursts({.ranks = 1000, .local_ranks = 1000});
  for (int rank = 0; rank < 999; ++rank) {
    bursts.estimate({.time = 10 * microsecond, .rank = rank});
  }
  const Estimate outlier = bursts.estimate({.time = 200 * microsecond, .rank = 999});
  EXPECT_NEAR(outlier.charge, 10 * microsecond, 100);
  EXPECT_EQ(outlier.in_cache, 200 * microsecond);
  EXPECT_EQ(outlier.runs_to_believe, 2);
}

TEST(BurstClass, AmongManyRanksTheSecondBurstIsHeldToTheFirst) {
  for (const int ranks : {2, 1000}) {
    BurstClass bursts({.ranks = ranks, .local_ranks = ranks});
    bursts.estimate({.time = 10 * microsecond, .rank = 0});
    EXPECT_EQ(bursts.estimate({.time = 90 * microsecond, .rank = 1}).charge,
              (ranks == 2 ? 90 : 10) * microsecond);
  }
}

TEST(BurstClass, ASlowSpellOfTheHostInCodeThatRunsOnceSinglesOutNoRank) {
  BurstClass bursts({.ranks = 2048, .local_ranks = 2048});
  double most_charged = 0;
  double most_sure = 0;
  for (int rank = 0; rank < 2048; ++rank) {
    const double time = (rank / 100 == 12 ? 330 : 200) * microsecond;
    const Estimate estimate = bursts.estimate({.time = time, .rank = rank});
    most_charged = std::max(most_charged, estimate.charge);
    most_sure = std::max(most_sure, estimate.charge - estimate.doubt);
  }
  EXPECT_NEAR(most_charged, 330 * microsecond, 10 * microsecond);
  EXPECT_NEAR(most_sure, 200 * microsecond, microsecond);
}

TEST(BurstClass, CodeThatRunsOnceIsTakenToBeLikeTheRest) {
  BurstClass bursts({});
  EXPECT_NEAR(
      bursts
          .estimate({.time = 30 * millisecond, .sharing = {.part = 1}, .usual_sharing_factor = 1.5})
          .charge,
      20 * millisecond, 1);
}

TEST(BurstClass, WhatCannotBeCheckedIsChargedAndInDoubt) {
  BurstClass bursts({.ranks = 2, .local_ranks = 1});
  const Burst shared{.time = 40 * microsecond, .sharing = {.part = 1}};
  EXPECT_EQ(bursts.estimate(shared).doubt, shared.time);
  for (int step = 0; step < 10; ++step) {
    bursts.estimate(shared);
  }
  const Estimate later = bursts.estimate(shared);
  EXPECT_EQ(later.charge, shared.time);
  EXPECT_EQ(later.doubt, shared.time / 2);
  EXPECT_FALSE(later.sharing_factor);
  EXPECT_TRUE(bursts.needs_own_core());
}

}  // namespace
}  // namespace mupi::compute

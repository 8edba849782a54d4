#include "libmupi/compute/warming_budget.hpp"

#include <gtest/gtest.h>

namespace mupi::compute {
namespace {

// The part of a site's turns that are warmed, when each computes for 100 and warming costs 50.
double warm_part(double saved, double cost_of_one = 50) {
  constexpr int turns = 10'000;
  WarmingBudget budget;
  WarmingAccount account;
  int warm = 0;
  for (int turn = 0; turn < turns; ++turn) {
    const bool is_warm = budget.allows(account, 100.0 * turn);
    if (is_warm) {
      budget.spend(account, ++warm == 100 ? cost_of_one : 50);
    }
    account.earn(100, is_warm ? saved : 0);
  }
  return static_cast<double>(warm) / turns;
}

TEST(WarmingBudget, WarmingThatSavesNothingGetsATenthOfTheComputing) {
  EXPECT_NEAR(warm_part(0), 0.2, 0.01);
}

TEST(WarmingBudget, WarmingThatPaysForItselfLeavesOnlyAFewTurnsCold) {
  EXPECT_NEAR(warm_part(60), 0.98, 0.01);
}

TEST(WarmingBudget, AnInterruptedWarmingDoesNotUseUpTheCredit) {
  EXPECT_NEAR(warm_part(0, 1e6), 0.2, 0.01);
}

}  // namespace
}  // namespace mupi::compute

#include "engine/core_trade.hpp"

#include <gtest/gtest.h>

#include <chrono>
#include <memory>
#include <thread>

namespace mupi::engine {
namespace {

using Step = CoreMarket::Step;

// No test waits this long unless it fails.
constexpr std::chrono::seconds deadline(60);

template <class Condition, class Action>
bool repeat_until(Condition is_done, Action action) {
  const auto end = std::chrono::steady_clock::now() + deadline;
  while (!is_done() && std::chrono::steady_clock::now() < end) {
    action();
  }
  return is_done();
}

void rouse_nobody(WorkerId /*offerer*/) {}

// The test's thread is worker 0, on two cores of one neighbourhood. The test plays worker 1 by
// writing in the stall, so that nothing depends on how the host schedules two threads.
class CoreTradeTest : public ::testing::Test {
 protected:
  void SetUp() override {
    sched_getaffinity(0, sizeof(former_), &former_);
    const std::optional<Place> home = current_place();
    for (Core core = 0; home && core < most_cores && cores_.size() < 2; ++core) {
      if (CPU_ISSET(core, &former_)) {
        bind({core});
        if (current_place()->neighbourhood == home->neighbourhood) {
          cores_.push_back(core);
        }
      }
    }
    if (cores_.size() < 2) {
      GTEST_SKIP() << "no two cores share a cache";
    }
    bind(cores_);
    stall_ = &market_->stalls[home->neighbourhood].note;
  }
  void TearDown() override { sched_setaffinity(0, sizeof(former_), &former_); }

  static void bind(const std::vector<Core>& cores) {
    cpu_set_t set{};
    for (const Core core : cores) {
      CPU_SET(core, &set);
    }
    sched_setaffinity(0, sizeof(set), &set);
  }
  [[nodiscard]] Core other_than(Core core) const {
    return core == cores_[0] ? cores_[1] : cores_[0];
  }
  void write(Step step, int offerer, Core core) {
    stall_->store({step, static_cast<std::uint8_t>(offerer), static_cast<std::uint16_t>(core)});
  }
  [[nodiscard]] Step step() const { return stall_->load().step; }
  bool work_until_offer() {
    return repeat_until([&] { return step() == Step::offered; },
                        [&] { trader_.attend(rouse_nobody); });
  }
  // Worker 1 offers the second core, and does `react` when it is roused.
  template <class React>
  bool answer_offer(React react) {
    write(Step::offered, 1, cores_[1]);
    bool roused = false;
    const auto rouse = [&](WorkerId offerer) {
      EXPECT_EQ(offerer, 1);
      EXPECT_EQ(step(), Step::answered);
      roused = true;
      react();
    };
    return repeat_until([&] { return roused; }, [&] { trader_.attend(rouse); });
  }

  cpu_set_t former_{};
  std::vector<Core> cores_;
  std::unique_ptr<CoreMarket> market_ = std::make_unique<CoreMarket>();
  std::atomic<CoreMarket::Note>* stall_ = nullptr;
  CoreTrader trader_{*market_, 0};
};

TEST_F(CoreTradeTest, AMoveReachesTheCoreAndLeavesTheAffinityAsItWas) {
  for (const Core core : {cores_[0], cores_[1], cores_[0]}) {
    // The kernel is free to move the thread on at once, so one try may not show it.
    const AllowedCores allowed;
    int tries = 0;
    do {
      allowed.move_to(core);
    } while (sched_getcpu() != core && ++tries < 20);
    EXPECT_LT(tries, 20);
    EXPECT_EQ(AllowedCores().count(), 2);
  }
}

TEST_F(CoreTradeTest, AnAnswerToAWorkersOfferIsAccepted) {
  ASSERT_TRUE(work_until_offer());
  EXPECT_FALSE(trader_.is_answered());
  write(Step::answered, 0, other_than(stall_->load().core));
  EXPECT_TRUE(trader_.is_answered());
  trader_.attend(rouse_nobody);
  EXPECT_EQ(step(), Step::accepted);
  EXPECT_EQ(trader_.trades(), 1);
}

TEST_F(CoreTradeTest, AWorkerTradesWhenItsAnswerIsAcceptedAndClearsTheStall) {
  ASSERT_TRUE(answer_offer([&] { write(Step::accepted, 1, cores_[1]); }));
  EXPECT_EQ(trader_.trades(), 1);
  EXPECT_EQ(step(), Step::none);
}

TEST_F(CoreTradeTest, TheOfferOfAWorkerThatIsGoneIsClearedAway) {
  ASSERT_TRUE(answer_offer([] {}));
  EXPECT_EQ(trader_.trades(), 0);
  EXPECT_EQ(step(), Step::none);
}

TEST_F(CoreTradeTest, AWorkerStaysOnTheCoreThatTheProgramBoundItTo) {
  ASSERT_TRUE(work_until_offer());
  bind({cores_[0]});
  write(Step::answered, 0, cores_[1]);
  trader_.attend(rouse_nobody);
  EXPECT_EQ(step(), Step::answered);
  EXPECT_EQ(trader_.trades(), 0);
  EXPECT_EQ(AllowedCores().count(), 1);
  EXPECT_EQ(sched_getcpu(), cores_[0]);
}

TEST_F(CoreTradeTest, AnAnswerToAnotherWorkerIsLeftAlone) {
  ASSERT_TRUE(work_until_offer());
  write(Step::answered, 2, cores_[1]);
  EXPECT_FALSE(trader_.is_answered());
  trader_.attend(rouse_nobody);
  EXPECT_EQ(step(), Step::answered);
  EXPECT_EQ(trader_.trades(), 0);
}

TEST_F(CoreTradeTest, AWorkerWithLongStepsOffersOnlyWhileItWaits) {
  std::this_thread::sleep_for(std::chrono::milliseconds(50));
  trader_.attend(rouse_nobody);
  EXPECT_EQ(step(), Step::none);
  trader_.begin_wait();
  EXPECT_EQ(step(), Step::offered);
  trader_.end_wait();
  trader_.attend(rouse_nobody);
  EXPECT_EQ(step(), Step::none);
}

}  // namespace
}  // namespace mupi::engine

#include "engine/spinner.hpp"

#include <gtest/gtest.h>

namespace mupi::engine {
namespace {

struct Waited {
  int polls = 0;
  int sleeps = 0;
};

Waited wait_with(Spinner& spinner, bool news) {
  Waited waited;
  spinner.wait([&] { return ++waited.polls, news; }, [&] { ++waited.sleeps; });
  return waited;
}

TEST(Spinner, NewsEndsAWaitWithoutSleep) {
  Spinner spinner(false);
  const Waited waited = wait_with(spinner, true);
  EXPECT_EQ(waited.polls, 1);
  EXPECT_EQ(waited.sleeps, 0);
}

TEST(Spinner, AWorkerThatStaysIdleStopsSpinning) {
  for (const bool shares_cores : {false, true}) {
    Spinner spinner(shares_cores);
    for (int wait = 0; wait < 30; ++wait) {
      EXPECT_EQ(wait_with(spinner, false).sleeps, 1);
    }
    EXPECT_EQ(wait_with(spinner, false).polls, 1);
  }
}

}  // namespace
}  // namespace mupi::engine

#include "libmupi/compute/burst_meter.hpp"

#include <gtest/gtest.h>

namespace mupi::compute {
namespace {

// Repeated runs take time off tiny bursts too, which have no estimate of their own.
TEST(BurstMeter, EstimatesABurstAfterMoreWasTakenOffThanWasEstimated) {
  BurstTimer timer;
  BurstMeter meter(timer, {.ranks = 1, .local_ranks = 1}, 1 << 20);
  meter.amend(-100);
  meter.start(0, 1);
  allocations_go_to = nullptr;
  EXPECT_NEAR(meter.finish({.elapsed = 1000, .cpu = 1000}, 2, {}).charge, 1000, 999);
}

}  // namespace
}  // namespace mupi::compute

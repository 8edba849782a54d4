// Measured bursts cannot be repeated by a program, so these recordings are made up.
#include "cli/grow/growth.hpp"

#include <gtest/gtest.h>

namespace mupi::cli {
namespace {

using recording::Recording;
using recording::Role;

constexpr std::int64_t millisecond = 1'000'000'000;

Recording broadcast_after_burst(Rank ranks, std::int64_t burst, int bytes) {
  Recording made;
  made.origin.compute = "measured";
  made.sites.resize(2);
  made.sites[0].call = "MPI_Bcast";
  made.sites[1].call = recording::last_step;
  made.types = {{.element = 0, .bytes = 1, .is_predefined = true}};
  const recording::CallForm* form = recording::find_form("MPI_Bcast");
  made.steps = {{0, form, {}}, {1, recording::find_form(recording::last_step), {}}};
  made.steps[0].values.resize(form->value_roles.size());
  made.steps[0].value(Role::count) = bytes;
  made.sequences = {{0, 1}};
  made.timings = {{burst, 0}};
  made.sequence_of_rank.resize(ranks);
  made.timing_of_rank.resize(ranks);
  return made;
}

// On 1,024 ranks, after a burst of 1 ms and 1,000 bytes on 256.
double grown_milliseconds(double on_64_ranks, int bytes_on_64_ranks) {
  const std::vector recordings{
      broadcast_after_burst(64, static_cast<std::int64_t>(on_64_ranks * millisecond),
                            bytes_on_64_ranks),
      broadcast_after_burst(256, millisecond, 1000)};
  return static_cast<double>(grow(recordings, 1024, std::nullopt).job.timing(500).front()) /
         millisecond;
}

TEST(Growth, ABurstThatDiffersAsTheHostsSpeedMayHasNoTrend) {
  EXPECT_EQ(grown_milliseconds(2, 1000), 1);
  EXPECT_EQ(grown_milliseconds(0.5, 1000), 1);
}

TEST(Growth, ABurstThatChangesAsFastAsTheRanksHasATrend) {
  EXPECT_NEAR(grown_milliseconds(4, 1000), 0.25, 1e-6);
  EXPECT_NEAR(grown_milliseconds(0.25, 1000), 4, 1e-6);
}

TEST(Growth, ABurstMayShrinkMoreSlowlyWhereTheMessagesShrinkToo) {
  EXPECT_NEAR(grown_milliseconds(2, 2000), 0.5, 1e-6);
  EXPECT_EQ(grown_milliseconds(1.3, 2000), 1);
}

}  // namespace
}  // namespace mupi::cli

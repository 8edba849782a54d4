#include "libmupi/recording/number_stream.hpp"

#include <gtest/gtest.h>

#include <limits>
#include <random>

namespace mupi::recording {
namespace {

using Limits = std::numeric_limits<std::int64_t>;

// Fresh numbers of any size, mixed with copies of earlier stretches.
std::vector<std::int64_t> random_series(std::mt19937_64& random) {
  std::vector<std::int64_t> values;
  for (auto parts = random() % 12; parts > 0; --parts) {
    const std::size_t distance = values.empty() ? 0 : random() % values.size();
    for (auto left = random() % 40; left > 0; --left) {
      values.push_back(distance != 0 ? values[values.size() - distance]
                                     : static_cast<std::int64_t>(random()) >> (random() % 64));
    }
  }
  return values;
}

TEST(NumberStream, GivesBackAnySeries) {
  for (unsigned seed = 0; seed < 500; ++seed) {
    std::mt19937_64 random(seed);
    const std::vector<std::int64_t> values = random_series(random);
    NumberWriter out;
    out.series(values);
    NumberReader in(out.bytes(), values.size());
    EXPECT_EQ(in.series(Limits::min(), Limits::max()), values) << "seed " << seed;
    EXPECT_TRUE(in.is_at_end());
  }
}

TEST(NumberStream, RefusesASeriesPastItsLimitOrItsEnd) {
  NumberWriter out;
  out.series(std::vector<int>(1'000'000, 7));
  EXPECT_LT(out.bytes().size(), 16);
  EXPECT_THROW(NumberReader(out.bytes(), 999'999).series(0, 7), BadRecording);
  EXPECT_THROW(NumberReader(out.bytes(), 1'000'000).series(0, 6), BadRecording);
  const std::string cut = out.bytes().substr(0, out.bytes().size() - 1);
  EXPECT_THROW(NumberReader(cut, 1'000'000).series(0, 7), BadRecording);
}

}  // namespace
}  // namespace mupi::recording

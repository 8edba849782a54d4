#include "engine/large_regions.hpp"

#include <gtest/gtest.h>
#include <sys/random.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <random>
#include <vector>

#include "engine/mapping.hpp"

namespace mupi::engine {
namespace {

struct RegionShape {
  ProcessId fibers;  // Only the first few run, but the count decides how pages are kept.
  std::size_t bytes;
  std::size_t filled;
};

class PrivateRegions : public ::testing::TestWithParam<RegionShape> {};

// The region has ragged ends, and its second half is added while fibers are parked.
TEST_P(PrivateRegions, EachFiberFindsWhatItLeft) {
  const auto [fibers, bytes, filled] = GetParam();
  const Mapping memory((2 * bytes) + 16, Mapping::Use::sparse);
  const std::span live(memory.data() + 3, 2 * bytes);
  std::ranges::fill(live.first(filled), std::byte{7});
  const std::vector initial(live.begin(), live.end());
  std::vector<std::vector<std::byte>> expected(4, initial);

  LargeRegions regions(fibers);
  regions.add(live.first(bytes), filled);
  std::size_t added = bytes;
  std::mt19937 random(3);
  for (int turn = 0; turn < 60; ++turn) {
    const auto fiber = static_cast<ProcessId>(random() % expected.size());
    const auto neighbour = static_cast<std::byte>(turn);
    memory.data()[2] = *(live.data() + live.size()) = neighbour;
    regions.load(fiber);
    ASSERT_EQ(std::memcmp(live.data(), expected[fiber].data(), live.size()), 0) << turn;
    if (turn == 20) {
      regions.add(live.subspan(bytes), 0);
      added = live.size();
    }
    for (const std::size_t start : {std::size_t{0}, added - 1, std::size_t{random() % added}}) {
      const std::size_t length = std::min<std::size_t>(1 + (random() % 2000), added - start);
      const auto value = static_cast<std::byte>(random() % 8);
      std::fill_n(&live[start], length, value);
      std::fill_n(&expected[fiber][start], length, value);
    }
    regions.store(fiber);
    ASSERT_TRUE(memory.data()[2] == neighbour && *(live.data() + live.size()) == neighbour);
  }
  // Only a fiber's end frees its copy, and the sanitized build checks that it does.
  for (ProcessId fiber = 0; fiber < std::ssize(expected); ++fiber) {
    regions.load(fiber);
    ASSERT_EQ(std::memcmp(live.data(), expected[fiber].data(), live.size()), 0);
    regions.discard(fiber);
  }
}

INSTANTIATE_TEST_SUITE_P(AllForms, PrivateRegions,
                         ::testing::Values(RegionShape{4, 3, 2}, RegionShape{4, 9001, 1234},
                                           RegionShape{4, 700'001, 300'001},
                                           RegionShape{1 << 16, 700'001, 300'001}));

constexpr std::size_t page = 4096;

// Three fibers take turns, and each writes only when the test says so.
class WatchedPages : public ::testing::TestWithParam<bool> {
 protected:
  static constexpr std::size_t pages = 5000;

  WatchedPages() { regions_.add(live_, GetParam() ? live_.size() : 0); }
  void TearDown() override {
    for (ProcessId fiber = 0; fiber < 3; ++fiber) {
      regions_.load(fiber);
      regions_.discard(fiber);
    }
  }

  void write(ProcessId fiber, std::size_t place, int value) {
    live_[place] = written_[place][fiber] = static_cast<std::byte>(value);
  }

  void take_turns(int rounds, const std::function<void(ProcessId)>& act = {}) {
    for (int turn = 0; turn < 3 * rounds; ++turn) {
      const ProcessId fiber = turn % 3;
      regions_.load(fiber);
      for (const auto& [place, values] : written_) {
        ASSERT_EQ(live_[place], values[fiber]) << "at " << place << " in turn " << turn;
      }
      if (act) {
        act(fiber);
      }
      regions_.store(fiber);
    }
  }

  // Pages that all write alike, that each writes otherwise, and that only one writes.
  void write_each_kind(int seed) {
    take_turns(1, [&](ProcessId fiber) {
      write(fiber, 8 + seed, seed);
      write(fiber, page + seed, seed);
      write(fiber, page + 800, seed + fiber);
      if (fiber == 1) {
        write(fiber, (7 * page) + seed, seed);
      }
    });
  }

  Mapping memory_{pages * page, Mapping::Use::sparse};
  std::span<std::byte> live_{memory_.data(), memory_.size()};
  LargeRegions regions_{3};
  std::map<std::size_t, std::array<std::byte, 3>> written_;
};

TEST_P(WatchedPages, WritesAfterALongQuietAreSeen) {
  for (int seed = 1; seed < 4; ++seed) {
    write_each_kind(seed);
    take_turns(800);
  }
}

TEST_P(WatchedPages, RandomWritesAndPausesLoseNothing) {
  std::mt19937 random(11);
  for (int step = 0; step < 150; ++step) {
    const std::size_t place = (random() % 5 * page) + (random() % 6 * 520);
    const unsigned writers = random() % 8;
    const int spread = static_cast<int>(random() % 2);
    take_turns(1, [&](ProcessId fiber) {
      if ((writers >> fiber & 1) != 0 || writers == 0) {
        write(fiber, place, (step % 3) + (fiber * spread));
      }
    });
    take_turns(static_cast<int>(random() % 400));
  }
}

TEST_P(WatchedPages, SoAreTheKernelsWrites) {
  write_each_kind(1);
  take_turns(200);
  take_turns(1, [&](ProcessId fiber) {
    ASSERT_EQ(getrandom(&live_[page + 16], 1, 0), 1);
    written_[page + 16][fiber] = live_[page + 16];
  });
  take_turns(2);
}

TEST_P(WatchedPages, NothingIsLostWhenTheRegionChangesToMoving) {
  write_each_kind(1);
  take_turns(200);
  take_turns(1, [&](ProcessId fiber) {
    for (std::size_t each = 10; each < pages && fiber == 1; ++each) {
      write(fiber, each * page, 9);
    }
  });
  write_each_kind(2);
  take_turns(2);
}

TEST_P(WatchedPages, AForkedChildKeepsItsFibersCopy) {
  write_each_kind(1);
  take_turns(200);
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  regions_.load(2);
  regions_.prepare_for_fork();
  const pid_t child = fork();
  if (child == 0) {
    close(ends[1]);
    const bool has_waited = read(ends[0], ends.data(), 1) == 0;
    _exit(has_waited && live_[10] == std::byte{0} ? static_cast<int>(live_[page + 800]) : 0);
  }
  regions_.store(2);
  write_each_kind(2);
  take_turns(400);
  close(ends[0]);
  close(ends[1]);
  int status = 0;
  waitpid(child, &status, 0);
  EXPECT_EQ(WEXITSTATUS(status), 3);
}

INSTANTIATE_TEST_SUITE_P(ZerosAndData, WatchedPages, ::testing::Bool());

}  // namespace
}  // namespace mupi::engine

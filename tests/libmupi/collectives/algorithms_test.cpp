// A description and a row in a table are all that an algorithm needs, in both collective modes.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <vector>

#include "engine/shared_memory_transport.hpp"
#include "libmupi/collectives/catalogue.hpp"
#include "libmupi/collectives/channel.hpp"
#include "libmupi/collectives/collectives.hpp"
#include "libmupi/comm/communicators.hpp"

namespace mupi::collectives {
namespace {

// Algorithms that the leader method knows only by their descriptions.
CollectiveSettings new_table() {
  CollectiveSettings settings;
  for (const auto& [operation, algorithm] : {std::pair{"allreduce", "ring"},
                                             {"bcast", "pipeline"},
                                             {"reduce", "binary"},
                                             {"gather", "binomial"},
                                             {"scatter", "linear"}}) {
    settings.rules.push_back({.operation = operation, .algorithm = algorithm});
  }
  return settings;
}

constexpr auto both_modes = {CollectiveMode::leader, CollectiveMode::messages};
const Operation addition(Operation::Kind::sum);

Buffer ints(std::vector<int>& values, int count) {
  return {values.data(), static_cast<std::size_t>(count), &Datatype::basic(Basic::c_int)};
}

// A message takes 1 us, and 1 ns for each byte.
Config flat(int ranks) {
  Config config{.ranks = ranks, .machine = {}, .compute = ComputeMode::none};
  config.machine.between_nodes.picoseconds_per_byte = 1000;
  return config;
}

Config two_levels(int ranks, std::size_t eager_limit = 1 << 16) {
  Config config = flat(ranks);
  config.machine.ranks_per_node = 12;
  config.machine.within_node.latency = Duration::nanoseconds(300);
  config.machine.between_nodes.send_overhead = Duration::nanoseconds(200);
  config.machine.between_nodes.receive_overhead = Duration::nanoseconds(100);
  config.machine.between_nodes.eager_limit = eager_limit;
  return config;
}

// Runs one collective call on every rank, and gives the time at which the last one left it.
Duration last_exit(Config config, CollectiveMode mode, const CollectiveSettings& table,
                   const std::function<void(Member)>& call) {
  config.collectives = mode;
  config.machine.collectives = table;
  config.machine.fit_job(config.ranks);
  const engine::SharedMemoryWorld world(1);
  const auto transport = world.transport(0);
  Simulation simulation(config, *transport, [&] { call(communicators().world()); });
  simulation.run();
  EXPECT_EQ(simulation.finished_ranks(), config.ranks);
  const CollectiveCounts& counts = simulation.service<CallCounter>().counts;
  EXPECT_EQ(mode == CollectiveMode::leader ? counts.leader : counts.messages, 1);
  return simulation.latest_finish().since_start();
}

std::function<void(Member)> checked_allreduce(int count) {
  return [count](Member world) {
    std::vector<int> values(count);
    std::iota(values.begin(), values.end(), world.rank % 2);
    allreduce(world, ints(values, count), ints(values, count), addition);
    for (int index = 0; index < count; ++index) {
      ASSERT_EQ(values[index], (world->size() * index) + (world->size() / 2));
    }
  };
}

// Rank r's value is r + 1.
std::function<void(Member)> checked_rooted(Call call, int root) {
  return [call, root](Member world) {
    const int ranks = world->size();
    std::vector<int> each(ranks);
    std::iota(each.begin(), each.end(), 1);
    std::vector<int> own{world.rank + 1};
    std::vector<int> got(ranks);
    if (call == Call::bcast) {
      bcast(world, ints(own, 1), root);
      EXPECT_EQ(own[0], root + 1);
    } else if (call == Call::scatter) {
      scatter(world, Blocks::items(ints(each, ranks)), ints(got, 1), root);
      EXPECT_EQ(got[0], own[0]);
    } else if (call == Call::reduce) {
      reduce(world, ints(own, 1), ints(got, 1), addition, root);
      EXPECT_EQ(got[0], world.rank == root ? ranks * (ranks + 1) / 2 : 0);
    } else {
      gather(world, ints(own, 1), Blocks::items(ints(got, ranks)), root);
      EXPECT_EQ(got, world.rank == root ? each : std::vector<int>(ranks));
    }
  };
}

TEST(NewAlgorithm, InRoundsMeetsItsCostFormulaInBothModes) {
  for (const CollectiveMode mode : both_modes) {
    EXPECT_EQ(last_exit(flat(7), mode, new_table(), checked_allreduce(70)),
              Duration::nanoseconds(2 * 6 * 1040));
  }
}

TEST(NewAlgorithm, AsATreeMeetsItsCostFormulaInBothModes) {
  for (const CollectiveMode mode : both_modes) {
    EXPECT_EQ(last_exit(flat(9), mode, new_table(), checked_rooted(Call::bcast, 2)),
              Duration::nanoseconds(8 * 1004));
    EXPECT_EQ(last_exit(flat(9), mode, new_table(), checked_rooted(Call::gather, 8)),
              Duration::nanoseconds((3 * 1000) + (4 * 7)));
  }
}

TEST(NewAlgorithm, TakesTheSameTimeInBothModesOnTwoLevels) {
  const auto expect_same = [](const Config& config, const std::function<void(Member)>& call) {
    EXPECT_EQ(last_exit(config, CollectiveMode::leader, new_table(), call),
              last_exit(config, CollectiveMode::messages, new_table(), call));
  };
  for (const int ranks : {2, 13, 41}) {
    expect_same(two_levels(ranks), checked_allreduce(100));
    expect_same(two_levels(ranks, 8), checked_allreduce(100));
    for (const Call call : {Call::bcast, Call::reduce, Call::gather, Call::scatter}) {
      expect_same(two_levels(ranks), checked_rooted(call, ranks / 3));
    }
  }
}

TEST(Estimate, MatchesTheMessagesOfAnAllreduceAbove65536Ranks) {
  const Config config = two_levels(66'001);
  const auto seconds = [&](CollectiveMode mode) {
    return last_exit(config, mode, {}, checked_allreduce(2)).in_seconds();
  };
  EXPECT_NEAR(seconds(CollectiveMode::leader) / seconds(CollectiveMode::messages), 1, 0.001);
}

// Asks for costs on a machine, with no run.
struct Idle {
  explicit Idle(const Config& config)
      : transport(world.transport(0)),
        simulation(config, *transport, [] {}),
        group(Group::range(0, config.ranks)),
        finder(simulation.machine(), network::model_of(simulation), *group) {}

  engine::SharedMemoryWorld world{1};
  std::unique_ptr<engine::Transport> transport;
  Simulation simulation;
  GroupPtr group;
  leader::PathFinder finder;
};

// As messages, most of these would need memory for the square of the ranks. The bound is that of
// validation/collective_times.py.
TEST(Estimate, IsNearTheExactCriticalPathOfEveryAlgorithmAbove65536Ranks) {
  constexpr int ranks = 70'001;
  Idle idle(two_levels(ranks));
  const Pieces data(nullptr, Blocks::items(Buffer::of_bytes(nullptr, ranks)));
  for (const auto& [call, name] : {std::pair{Call::allreduce, "textbook_recursive_doubling"},
                                   {Call::allreduce, "textbook_rabenseifner"},
                                   {Call::allgather, "bruck"},
                                   {Call::reduce_scatter, "textbook_recursive_halving"},
                                   {Call::scan, "recursive_doubling"}}) {
    const auto* rounds = &std::get<Rounds>(find_algorithm(call, name)->description);
    const Duration longest = std::ranges::max(idle.finder.exact(*rounds, data));
    EXPECT_NEAR(idle.finder.estimate(*rounds, data).in_seconds() / longest.in_seconds(), 1, 0.15)
        << name;
  }
}

TEST(Estimate, OfAHugeBarrierHasTheStepsOfItsClosedFormOnEachLevel) {
  Config config = flat(1);
  config.machine.ranks_per_node = 16;
  config.machine.between_nodes.latency = Duration::microseconds(100);
  Idle idle(config);
  const auto barrier = [&](int ranks) {
    const GroupPtr group = Group::range(0, ranks);
    return leader::PathFinder(config.machine, network::model_of(idle.simulation), *group)
        .find(*idle.simulation.service<Selector>().plan({}, *group)->only_phase()->rounds,
              no_pieces)
        .from(0);
  };
  EXPECT_EQ(barrier(1 << 16), Duration::microseconds(1204));
  EXPECT_EQ(barrier(1 << 20), Duration::microseconds(1604));
  // An extra and its neighbour share a node, which then holds only 8 positions.
  EXPECT_EQ(barrier(221'184'000), Duration::microseconds(2400 + 3 + 2));
}

}  // namespace
}  // namespace mupi::collectives

// On a machine whose nodes are shared, the estimate of a call, its run through leaders and its run
// as messages agree, for every algorithm.

#include "libmupi/collectives/estimate.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include "engine/shared_memory_transport.hpp"
#include "libmupi/collectives/call_counts.hpp"
#include "libmupi/collectives/catalogue.hpp"
#include "libmupi/collectives/collectives.hpp"
#include "libmupi/collectives/leader/scope.hpp"
#include "libmupi/comm/communicators.hpp"

namespace mupi::collectives {
namespace {

Machine shared_nodes(int ranks_per_node) {
  Machine machine;
  machine.ranks_per_node = ranks_per_node;
  machine.within_node.latency = Duration::nanoseconds(250);
  machine.within_node.eager_limit = 4096;
  machine.between_nodes.latency = Duration::nanoseconds(1800);
  machine.between_nodes.eager_limit = 8192;
  for (Level* level : {&machine.within_node, &machine.between_nodes}) {
    level->send_overhead = Duration::nanoseconds(120);
    level->receive_overhead = Duration::nanoseconds(80);
  }
  machine.node = {.injection_picoseconds_per_byte = 50,
                  .message_rate = 20'000'000,
                  .memory_picoseconds_per_byte = 25,
                  .reduce_picoseconds_per_byte = 200,
                  .copy_picoseconds_per_byte = 100};
  return machine;
}

void make_call(const CallShape& shape, Member world) {
  const std::size_t count = shape.bytes / sizeof(int);
  const bool only_root = shape.call == Call::gather || shape.call == Call::scatter;
  const bool all_have_blocks = shape.call == Call::allgather || shape.call == Call::alltoall ||
                               shape.call == Call::reduce_scatter_block;
  std::vector<int> own(count);
  std::vector<int> all(count *
                       (all_have_blocks || (only_root && world.rank == 0) ? shape.ranks : 1));
  const Datatype* type = &Datatype::basic(Basic::c_int);
  const Buffer one{own.data(), count, type};
  const Buffer other{all.data(), all.size(), type};
  const Blocks blocks({all.data(), count, type}, shape.ranks);
  const Operation sum(Operation::Kind::sum);
  switch (shape.call) {
    case Call::barrier:
      barrier(world);
      break;
    case Call::bcast:
      bcast(world, one, 0);
      break;
    case Call::reduce:
      reduce(world, one, other, sum, 0);
      break;
    case Call::allreduce:
      allreduce(world, one, other, sum);
      break;
    case Call::gather:
      gather(world, one, blocks, 0);
      break;
    case Call::scatter:
      scatter(world, blocks, one, 0);
      break;
    case Call::allgather:
      allgather(world, one, blocks);
      break;
    case Call::alltoall:
      alltoall(world, blocks, blocks);
      break;
    case Call::scan:
      scan(world, one, other, sum);
      break;
    default:
      reduce_scatter(world, other, one, {}, sum);
  }
}

struct Measured {
  double mean = 0;
  double last = 0;
  bool by_leaders = false;
};

Measured measure(const Machine& machine, const CallShape& shape, CollectiveMode mode) {
  Config config{.ranks = shape.ranks, .machine = machine, .compute = ComputeMode::none};
  config.collectives = mode;
  if (!shape.algorithm.empty()) {
    config.machine.collectives.rules.push_back(
        {.operation = std::string(operation_name(shape.call)), .algorithm = shape.algorithm});
  }
  config.machine.fit_job(shape.ranks);
  const engine::SharedMemoryWorld world(1);
  const auto transport = world.transport(0);
  Measured measured;
  Simulation run(config, *transport, [&] {
    make_call(shape, communicators().world());
    measured.mean += simulation().now().in_seconds() / shape.ranks;
    measured.last = std::max(measured.last, simulation().now().in_seconds());
  });
  run.run();
  EXPECT_EQ(run.finished_ranks(), shape.ranks);
  measured.by_leaders = run.service<CallCounter>().counts.leader != 0;
  return measured;
}

void expect_agreement(const Machine& machine, const CallShape& shape) {
  const std::string name = std::string(operation_name(shape.call)) + " " + shape.algorithm + ", " +
                           std::to_string(shape.ranks) + " ranks, " + std::to_string(shape.bytes);
  const double estimate = mean_call_time(machine, shape).in_seconds();
  const Measured leaders = measure(machine, shape, CollectiveMode::leader);
  if (!leaders.by_leaders) {
    EXPECT_NEAR(estimate / leaders.mean, 1, 0.15) << name;
    return;
  }
  const Measured messages = measure(machine, shape, CollectiveMode::messages);
  // Leaders follow every edge of a tree, but the estimate samples a large one.
  const bool is_sampled = leader::has_root(shape.call) && shape.ranks > 65'536;
  EXPECT_NEAR(estimate / leaders.mean, 1, is_sampled ? 0.15 : 1e-5) << name;
  EXPECT_NEAR(leaders.mean / messages.mean, 1, 0.15) << name << " mean";
  EXPECT_NEAR(leaders.last / messages.last, 1, 0.15) << name << " last";
}

class EveryAlgorithm : public testing::TestWithParam<Call> {};

TEST_P(EveryAlgorithm, AgreesWithItsMessages) {
  const Machine machine = shared_nodes(16);
  for (const std::string_view algorithm : algorithm_names(GetParam())) {
    for (const int ranks : {13, 32, 90}) {
      for (const std::size_t bytes : {8, 2000, 40'000}) {
        const bool is_square = GetParam() == Call::allgather || GetParam() == Call::alltoall ||
                               GetParam() == Call::reduce_scatter_block;
        if ((GetParam() != Call::barrier || bytes == 8) &&
            (!is_square || ranks * bytes < 2'000'000)) {
          expect_agreement(machine, {GetParam(), ranks, bytes, std::string(algorithm)});
        }
      }
    }
  }
}

INSTANTIATE_TEST_SUITE_P(MeanCallTime, EveryAlgorithm,
                         testing::Values(Call::barrier, Call::bcast, Call::reduce, Call::allreduce,
                                         Call::gather, Call::scatter, Call::allgather,
                                         Call::alltoall, Call::reduce_scatter_block, Call::scan),
                         [](const auto& each) { return std::string(operation_name(each.param)); });

TEST(MeanCallTime, HoldsOnASampleOfTheNodes) {
  const Machine machine = shared_nodes(24);
  for (const char* algorithm : {"recursive_doubling", "two_level"}) {
    expect_agreement(machine, {Call::allreduce, 15'001, 8, algorithm});
  }
  expect_agreement(machine, {Call::barrier, 70'001, 0, "tree"});
  expect_agreement(machine, {Call::bcast, 70'001, 1024, "binary"});
  expect_agreement(machine, {Call::gather, 70'001, 8, "binomial"});
}

TEST(MeanCallTime, HoldsOnASampleOfTheRounds) {
  const Machine machine = shared_nodes(48);
  for (const std::size_t bytes : {1200, 1'500'000}) {
    expect_agreement(shared_nodes(24), {Call::allreduce, 120, bytes, "ring"});
  }
  for (const char* algorithm : {"pairwise", "linear", "scattered"}) {
    expect_agreement(machine, {Call::alltoall, 240, 64, algorithm});
  }
}

TEST(MeanCallTime, HoldsWhereNodesDoNotHoldConsecutiveRanks) {
  Machine machine = shared_nodes(16);
  machine.placement = Placement::round_robin;
  expect_agreement(machine, {Call::allreduce, 100, 2000});
  expect_agreement(machine, {Call::scatter, 100, 2000});
}

TEST(MeanCallTime, HoldsForATreeInSegments) {
  Machine machine = shared_nodes(16);
  machine.collectives.rules = {
      {.operation = "bcast", .algorithm = "pipeline", .segment_bytes = 2048}};
  expect_agreement(machine, {Call::bcast, 40, 200'000});
}

TEST(MeanCallTime, OnTheIdealNetworkIsThatOfTheLastRank) {
  const CallShape shape{Call::allreduce, 7, 8};
  EXPECT_EQ(mean_call_time({}, shape), Duration::picoseconds(4 * 1'000'800));
  EXPECT_NEAR(measure({}, shape, CollectiveMode::leader).mean, 4.0032e-6, 1e-13);
}

TEST(MeanCallTime, AndARunTakeTheMachinesCorrection) {
  for (const Call call : {Call::allreduce, Call::bcast, Call::alltoall}) {
    const CallShape shape{call, 32, 2000};
    Machine machine = shared_nodes(16);
    const double plain = mean_call_time(machine, shape).in_seconds();
    for (const double factor : {1.0, 2.5}) {
      machine.collectives.rules = {
          {.operation = std::string(operation_name(call)), .factor = factor}};
      EXPECT_NEAR(mean_call_time(machine, shape).in_seconds() / plain, factor, 1e-4);
      expect_agreement(machine, shape);
    }
  }
  Machine faster = shared_nodes(16);
  const CallShape shape{Call::allreduce, 32, 2000};
  const double plain = mean_call_time(faster, shape).in_seconds();
  faster.collectives.rules = {{.operation = "allreduce", .factor = 0.5}};
  EXPECT_NEAR(mean_call_time(faster, shape).in_seconds() / plain, 0.5, 1e-4);
  EXPECT_NEAR(measure(faster, shape, CollectiveMode::leader).mean / plain, 0.5, 1e-4);
}

TEST(MeanCallTime, FollowsTheMachineFromOneCallToTheNext) {
  Machine machine = shared_nodes(1);
  const CallShape shape{Call::barrier, 16};
  const Duration before = mean_call_time(machine, shape);
  machine.between_nodes.latency += Duration::microseconds(1);
  EXPECT_EQ(mean_call_time(machine, shape), before + Duration::microseconds(4));
}

TEST(MeanCallTime, RefusesWhatItCannotEstimate) {
  EXPECT_THROW(mean_call_time({}, {Call::bcast, 4, 8, "ring"}), std::invalid_argument);
  EXPECT_THROW(mean_call_time({}, {Call::bcast, 0, 8}), std::invalid_argument);
  EXPECT_THROW(mean_call_time({}, {Call::neighbor_alltoall, 4, 8}), std::invalid_argument);
}

}  // namespace
}  // namespace mupi::collectives

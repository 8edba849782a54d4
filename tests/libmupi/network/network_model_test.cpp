// What every network model promises. A new model is one more value of the suite.
#include "libmupi/network/network_model.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <memory>
#include <string>

#include "engine/shared_memory_transport.hpp"
#include "tests/libmupi/network/topology_named.hpp"

namespace mupi::network {
namespace {

constexpr Rank neighbour = 1;  // On the node of rank 0.
constexpr Rank distant = 5;    // Two nodes away.
constexpr std::size_t eager_limit = 50'000;
constexpr std::size_t long_bytes = 200'000;
constexpr Time start(Duration::microseconds(3));

constexpr Duration ns(std::int64_t count) { return Duration::nanoseconds(count); }

struct Case {
  std::string name;
  std::string_view topology;
  Duration hops;  // From rank 0 to the distant one.
  bool shares_nodes = false;
};

Machine machine_of(const Case& each) {
  Machine machine;
  machine.ranks_per_node = 2;
  machine.fit_job(8);
  machine.interconnect.kind = topology_named(each.topology);
  machine.interconnect.shape = {4};
  machine.between_nodes.send_overhead = ns(70);
  machine.between_nodes.send_tail = ns(20);
  machine.between_nodes.receive_overhead = ns(30);
  machine.between_nodes.eager_limit = machine.within_node.eager_limit = eager_limit;
  machine.within_node.latency = ns(200);
  machine.within_node.picoseconds_per_byte = 10;
  if (each.shares_nodes) {
    machine.node.injection_picoseconds_per_byte = 80;
    machine.node.memory_picoseconds_per_byte = 16;
    machine.node.cached_bytes = 100'000;
  }
  machine.file_system = {.open_time = ns(900),
                         .latency = ns(50),
                         .read_picoseconds_per_byte = 1000,
                         .write_picoseconds_per_byte = 2000};
  return machine;
}

class AnyModel : public testing::TestWithParam<Case>, private Listener {
 protected:
  AnyModel() { model_->listen(*this); }

  // Each files the arrival under the token, whether it is known at once or told later.
  SendTimes send(Transfer& message, SendMode mode = SendMode::standard, Time time = start) {
    const SendTimes times = model_->send(message, mode, time);
    if (!times.arrival_is_pending) {
      arrivals_[message.token] = times.arrival;
    }
    earliest_[message.token] = times.arrival;
    return times;
  }
  void send_data(Transfer data, std::uint64_t token, Time matched, Time behind = {}) {
    data.token = token;
    if (const Time time = model_->send_data(data, matched, behind); time != Time::never()) {
      arrivals_[token] = time;
    }
  }
  static Duration hops(Rank to) { return to == distant ? GetParam().hops : Duration(); }

  Machine machine_ = machine_of(GetParam());
  engine::SharedMemoryWorld world_{1};
  std::unique_ptr<engine::Transport> transport_ = world_.transport(0);
  engine::Engine engine_{engine::Partition::over_workers(machine_.ranks, 1),
                         {.local = machine_.least_latency(), .remote = machine_.least_latency()},
                         *transport_};
  std::unique_ptr<NetworkModel> model_ = make_model(engine_, machine_);
  std::map<std::uint64_t, Time> arrivals_;

 private:
  void arrived(const Transfer& transfer, Time time) override {
    EXPECT_TRUE(arrivals_.try_emplace(transfer.token, time).second) << "it arrived twice";
    EXPECT_GE(time, earliest_[transfer.token]);
  }

  std::map<std::uint64_t, Time> earliest_;
};

TEST_P(AnyModel, AnIdleCostIsTheOverheadsTheLatencyAndTheTransfer) {
  const IdleCost cost = model_->idle_cost(0, distant, 1000);
  EXPECT_EQ(cost.sender_time(), ns(90));
  EXPECT_EQ(cost.one_way(), ns(70 + 1000 + 100 + 30));
  EXPECT_EQ(cost.receive_end(Time(), start), start + ns(30));
  EXPECT_EQ(model_->idle_cost(0, distant, long_bytes).receive_end(Time(), start),
            start + ns(20'000 + 30));
  EXPECT_EQ(model_->idle_cost(0, neighbour, 1000).one_way(), ns(200 + 10));
}

TEST_P(AnyModel, AMessageOnAnIdleNetworkTakesItsIdleCostAndTheHops) {
  std::map<std::uint64_t, std::pair<Transfer, Time>> sent;
  for (const Rank to : {neighbour, distant}) {
    for (const std::size_t bytes : {std::size_t{0}, std::size_t{1000}, eager_limit}) {
      Transfer message{.to = to, .bytes = bytes, .token = sent.size()};
      const Time time = start + (ns(100'000) * std::ssize(sent));
      EXPECT_EQ(send(message, SendMode::standard, time).sender_free,
                time + model_->idle_cost(0, to, bytes).sender_time());
      sent[message.token] = {message, time};
    }
  }
  engine_.run();
  for (const auto& [token, each] : sent) {
    const auto& [message, time] = each;
    EXPECT_EQ(model_->receive(message, arrivals_.at(token)),
              time + model_->idle_cost(0, message.to, message.bytes).one_way() + hops(message.to));
  }
}

TEST_P(AnyModel, TheSizeAndTheModeChooseTheProtocol) {
  const auto protocol = [this](std::size_t bytes, SendMode mode) {
    Transfer message{.to = neighbour, .bytes = bytes};
    return send(message, mode).protocol;
  };
  EXPECT_EQ(protocol(eager_limit, SendMode::standard), Protocol::eager);
  EXPECT_EQ(protocol(eager_limit + 1, SendMode::standard), Protocol::rendezvous);
  EXPECT_EQ(protocol(eager_limit, SendMode::synchronous), Protocol::synchronous);
  EXPECT_EQ(protocol(long_bytes, SendMode::synchronous), Protocol::rendezvous);
  EXPECT_EQ(protocol(long_bytes, SendMode::buffered), Protocol::eager);
  EXPECT_TRUE(model_->is_eager_everywhere(eager_limit));
  machine_.within_node.eager_limit = 0;
  EXPECT_EQ(protocol(0, SendMode::standard), Protocol::synchronous);
  EXPECT_FALSE(model_->is_eager_everywhere(0));
}

TEST_P(AnyModel, AMessageWaitsBehindTheLastOneToItsReceiver) {
  Transfer first{.to = distant, .bytes = 10'000, .token = 1};
  Transfer second{.to = distant, .bytes = 100, .token = 2};
  send(second, SendMode::standard, send(first).sender_free);
  engine_.run();
  EXPECT_EQ(arrivals_.at(2), arrivals_.at(1) + ns(10));
}

TEST_P(AnyModel, ARendezvousPaysTheLatencyWithItsRtsAndTheTransferAfterTheMatch) {
  Transfer message{.to = distant, .bytes = long_bytes, .token = 1};
  send(message);
  const Time matched = start + ns(50'000);
  send_data(message, 2, matched);
  engine_.run();
  EXPECT_EQ(arrivals_.at(1), start + ns(70 + 1000) + hops(distant));
  EXPECT_EQ(arrivals_.at(2), matched + ns(20'000));
}

TEST_P(AnyModel, DataThatIsWithdrawnAndClearedAgainArrivesOnceAtTheLaterTime) {
  Transfer message{.to = distant, .bytes = long_bytes, .token = 1};
  send(message);
  send_data(message, 2, start + ns(50'000));
  model_->withdraw_data(message);
  send_data(message, 2, start + ns(60'000));
  engine_.run();
  EXPECT_EQ(arrivals_.at(2), start + ns(60'000 + 20'000));
}

TEST_P(AnyModel, AStreamOnACurveGoesAtTheBandwidthAndNotAtTheCurvesTime) {
  machine_.between_nodes.curve = {{0, {}}, {4000, ns(3000)}};
  for (std::uint64_t token = 0; token < 3; ++token) {
    Transfer message{.to = distant, .bytes = 4000, .token = token};
    send(message);
  }
  engine_.run();
  EXPECT_EQ(arrivals_.at(0), start + ns(70 + 1000 + 3000) + hops(distant));
  EXPECT_EQ(arrivals_.at(2), arrivals_.at(0) + ns(2 * 400));
}

TEST_P(AnyModel, AGapSpacesARanksMessagesWhereverTheyGoAndLeavesItFree) {
  machine_.between_nodes.gap = ns(500);
  Transfer first{.to = 2, .token = 1};
  Transfer second{.to = distant, .token = 2};
  EXPECT_EQ(send(second, SendMode::standard, send(first).sender_free).sender_free,
            start + ns(2 * 90));
  engine_.run();
  EXPECT_EQ(arrivals_.at(2), start + ns(70 + 500 + 1000) + hops(distant));
}

TEST_P(AnyModel, AnOverheadForEachByteHoldsTheSenderAndNotTheMessage) {
  machine_.between_nodes.overhead_picoseconds_per_byte = 50;
  Transfer message{.to = distant, .bytes = 1000};
  EXPECT_EQ(send(message).sender_free, start + ns(90 + 50));
  engine_.run();
  EXPECT_EQ(arrivals_.at(0), start + ns(70 + 1000 + 100) + hops(distant));
}

TEST_P(AnyModel, TwoRanksOfANodeShareItsInterfaceIfItHasOne) {
  for (const Rank from : {0, 1}) {
    Transfer message{.from = from, .to = 4 + from, .bytes = 10'000, .token = std::uint64_t(from)};
    send(message);
  }
  engine_.run();
  const Duration both = GetParam().shares_nodes   ? ns(2 * 800)
                        : machine_.has_topology() ? ns(2 * 1000)
                                                  : ns(1000);
  EXPECT_EQ(std::max(arrivals_.at(0), arrivals_.at(1)),
            start + ns(70 + 1000) + hops(distant) + both);
}

TEST_P(AnyModel, AnInterfacePassesMessagesAtItsRate) {
  machine_.node.message_rate = GetParam().shares_nodes ? 5'000'000 : 0;
  for (const Rank from : {0, 1}) {
    Transfer message{.from = from, .to = 4 + from, .token = std::uint64_t(from)};
    send(message);
  }
  engine_.run();
  const auto [first, second] = std::minmax(arrivals_.at(0), arrivals_.at(1));
  EXPECT_EQ(second - first, ns(GetParam().shares_nodes ? 200 : 0));
}

TEST_P(AnyModel, LargeMessagesWithinANodeShareItsMemoryIfItHasALimit) {
  for (const Rank from : {0, 1}) {
    Transfer message{.from = from, .to = 1 - from, .bytes = long_bytes, .token = 2U + from};
    send(message);
    send_data(message, from, start);
  }
  engine_.run();
  const auto [first, second] = std::minmax(arrivals_.at(0), arrivals_.at(1));
  EXPECT_EQ(first, start + ns(2000));
  EXPECT_EQ(second, start + ns(GetParam().shares_nodes ? 2 * 1600 : 2000));
}

TEST_P(AnyModel, NoiseDelaysAMessageByItsDraw) {
  machine_.noise.mean_message_delay = ns(500);
  const Duration draw = machine_.noise.message_delay(0, distant, start + ns(70));
  Transfer message{.to = distant};
  send(message);
  engine_.run();
  EXPECT_GT(draw, Duration());
  EXPECT_EQ(arrivals_.at(0), start + ns(70 + 1000) + hops(distant) + draw);
}

TEST_P(AnyModel, OneSidedDataTakesTheLatencyAndStaysBehindEarlierData) {
  EXPECT_EQ(model_->depart(0, distant, 0, start).time, start + ns(70));
  EXPECT_EQ(model_->latency(0, distant), ns(1000) + hops(distant));
  const Time first = model_->rdma(0, distant, 10'000, start, Time());
  EXPECT_EQ(first, start + ns(1000 + 1000) + hops(distant));
  EXPECT_EQ(model_->rdma(0, distant, 100, start, first), first + ns(10));
}

TEST_P(AnyModel, FilesCostWhatTheFileSystemSays) {
  EXPECT_EQ(model_->read_file(100, start), start + ns(50 + 100));
  EXPECT_EQ(model_->write_file(100, start), start + ns(50 + 200));
  EXPECT_EQ(model_->file_metadata(start), start + ns(900));
  EXPECT_EQ(model_->file_request(0, distant, start), start + ns(1000));
}

INSTANTIATE_TEST_SUITE_P(Models, AnyModel,
                         testing::Values(Case{"Flat", "none", {}}, Case{"Crossbar", "crossbar", {}},
                                         Case{"Torus", "torus", ns(200)},
                                         Case{"SharedNodes", "none", {}, true}),
                         [](const auto& each) { return each.param.name; });

}  // namespace
}  // namespace mupi::network

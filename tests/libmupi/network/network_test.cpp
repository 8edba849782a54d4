#include <gtest/gtest.h>

#include <cstdlib>
#include <map>
#include <random>
#include <set>
#include <utility>
#include <vector>

#include "libmupi/network/fabric.hpp"
#include "libmupi/network/link_use.hpp"
#include "libmupi/support/mix.hpp"
#include "tests/engine/workers.hpp"
#include "tests/libmupi/network/topology_named.hpp"

namespace mupi::network {
namespace {

Machine machine_with(std::string_view kind, std::vector<int> shape, std::vector<int> uplinks = {},
                     int global_links = 0) {
  Machine machine;
  machine.interconnect.kind = topology_named(kind);
  machine.interconnect.shape = std::move(shape);
  machine.interconnect.uplinks = std::move(uplinks);
  machine.interconnect.global_links = global_links;
  machine.fit_job(static_cast<Rank>(machine.interconnect.nodes()));
  return machine;
}

std::unique_ptr<Topology> topology_of(const Machine& machine) {
  return kind_of(machine.interconnect).make(machine.interconnect, machine.between_nodes);
}

// Every kind at its balanced shape, so that a new one is tested too, and then awkward shapes.
std::vector<Machine> assorted_machines() {
  std::vector<Machine> machines;
  for (const std::string_view name : Interconnect::kind_names().subspan(1)) {
    Machine& machine = machines.emplace_back(machine_with(name, {}));
    const TopologyKind& kind = kind_of(machine.interconnect);
    machine.interconnect.shape = kind.shape_for(40, machine.interconnect);
    kind.complete(machine.interconnect);
    machine.fit_job(static_cast<Rank>(machine.interconnect.nodes()));
    EXPECT_GE(machine.nodes, 40) << name;
  }
  machines.insert(machines.end(),
                  {machine_with("torus", {4, 1, 3, 2}), machine_with("fat-tree", {4, 3, 2}, {2, 3}),
                   machine_with("fat-tree", {2, 2, 2, 3}, {3, 1, 2}),
                   machine_with("dragonfly", {2, 3, 4}, {}, 1),
                   machine_with("dragonfly", {1, 3, 2, 5}, {}, 3)});
  return machines;
}

// Follows routes, and checks that a link always joins the same two routers.
class Wiring {
 public:
  explicit Wiring(const Topology& topology) : topology_(topology) {}

  std::vector<Hop> follow(Route route) {
    std::vector<Hop> hops;
    while (route.at != topology_.router_of(route.to) && hops.size() < 100) {
      const Hop hop = hops.emplace_back(topology_.next(route));
      EXPECT_TRUE(hop.link >= 0 && hop.link < topology_.links());
      EXPECT_LT(topology_.host_of(hop.to), topology_.nodes());
      const std::pair joined(route.at, hop.to);
      EXPECT_EQ(ends.try_emplace(hop.link, joined).first->second, joined);
      route.at = hop.to;
    }
    EXPECT_LT(hops.size(), 100U);
    return hops;
  }

  std::map<LinkId, std::pair<RouterId, RouterId>> ends;

 private:
  const Topology& topology_;
};

TEST(Topology, JoinsAllNodesByLinksWithFixedEndsAndDistinctNames) {
  for (const Machine& machine : assorted_machines()) {
    SCOPED_TRACE(machine.interconnect.name());
    const auto topology = topology_of(machine);
    Wiring wiring(*topology);
    for (int pair = 0; pair < machine.nodes * machine.nodes; ++pair) {
      wiring.follow(topology->start(pair / machine.nodes, pair % machine.nodes));
    }
    std::set<std::string> names;
    for (const auto& [link, ends] : wiring.ends) {
      EXPECT_TRUE(names.insert(topology->link_name(link)).second);
    }
  }
}

TEST(Torus, TakesTheShortestWayInTheOrderOfDimensions) {
  const auto torus = topology_of(machine_with("torus", {6, 5}));
  const auto distance = [](int one, int other, int extent) {
    return std::min(std::abs(one - other), extent - std::abs(one - other));
  };
  Wiring wiring(*torus);
  for (int from = 0; from < 30; ++from) {
    for (int to = 0; to < 30; ++to) {
      const std::vector<Hop> hops = wiring.follow(torus->start(from, to));
      const int across = distance(from % 6, to % 6, 6);
      ASSERT_EQ(std::ssize(hops), across + distance(from / 6, to / 6, 5));
      EXPECT_EQ(across == 0 ? from : hops[across - 1].to, from - (from % 6) + (to % 6));
    }
  }
}

TEST(FatTree, CarriesEveryShiftWithoutSharingALink) {
  const auto tree = topology_of(machine_with("fat-tree", {4, 3, 2}, {4, 3}));
  Wiring wiring(*tree);
  for (int shift = 1; shift < 24; ++shift) {
    std::set<LinkId> taken;
    for (int from = 0; from < 24; ++from) {
      for (const Hop& hop : wiring.follow(tree->start(from, (from + shift) % 24))) {
        EXPECT_TRUE(taken.insert(hop.link).second) << "shift " << shift;
      }
    }
  }
}

TEST(Dragonfly, CrossesOneGlobalLinkOrTwoOnADetour) {
  const auto dragonfly = topology_of(machine_with("dragonfly", {1, 3, 2, 5}, {}, 3));
  Wiring wiring(*dragonfly);
  for (int from = 0; from < 6; ++from) {
    for (const int via : {Route::direct, 1, 2, 4}) {
      for (int choice = 0; choice < 4; ++choice) {
        const auto hops =
            wiring.follow({.from = from, .to = 20, .at = from, .via = via, .choice = choice});
        const int globals = via == Route::direct ? 1 : 2;
        EXPECT_EQ(std::ranges::count(hops, true, &Hop::is_global), globals);
        EXPECT_LE(std::ssize(hops), globals + (2 * (globals + 1)));
      }
    }
  }
}

TEST(Placement, AShuffleIsAPermutation) {
  for (const int count : {1, 2, 3, 16, 17, 1000}) {
    std::set<int> places;
    for (int index = 0; index < count; ++index) {
      places.insert(shuffled(index, count, 7));
    }
    EXPECT_EQ(std::ssize(places), count);
    EXPECT_EQ(*places.rbegin(), count - 1);
  }
}

// Sums over the transfers that arrived, in which their order does not show.
struct Arrivals final : Listener {
  void arrived(const Transfer& transfer, Time time) override {
    sums.bytes += transfer.bytes;
    sums.digest += mix(transfer.token, time.since_start().in_picoseconds());
  }
  struct Sums {
    std::uint64_t bytes = 0;
    std::uint64_t digest = 0;
  } sums;
};

struct Outcome {
  std::uint64_t bytes_sent = 0;
  Arrivals::Sums arrived;
  std::string links;
};

Outcome carry_random_transfers(const Machine& machine, engine::Transport& transport) {
  engine::Engine engine(engine::Partition::over_workers(machine.ranks, transport.workers()),
                        {.local = machine.least_latency(), .remote = machine.least_latency()},
                        transport);
  Arrivals arrivals;
  Fabric fabric(engine, machine);
  fabric.listen(arrivals);
  Outcome outcome;
  std::mt19937 random(1);
  for (std::uint32_t serial = 0; serial < 200; ++serial) {
    const auto from = static_cast<Rank>(random() % machine.ranks);
    const Transfer transfer{
        .from = from,
        .to = static_cast<Rank>((from + 1 + (random() % (machine.ranks - 1))) % machine.ranks),
        .bytes = random() % 3 == 0 ? 0 : random() % 100'000,
        .serial = serial,
        .is_rendezvous_data = random() % 4 == 0,
        .token = serial};
    const Time time(Duration::microseconds(static_cast<std::int64_t>(random() % 4)));
    outcome.bytes_sent += transfer.bytes;
    if (engine.is_local(from)) {
      fabric.send(transfer, time);
    }
  }
  engine.run();
  outcome.links = gather_link_use(engine, fabric).json(machine, Time());
  for (engine::Bytes bytes : engine.gather(engine::bytes_of(arrivals.sums))) {
    const auto sums = engine::take<Arrivals::Sums>(bytes);
    outcome.arrived.bytes += sums.bytes;
    outcome.arrived.digest += sums.digest;
  }
  return outcome;
}

TEST(Fabric, DeliversEachTransferOnceAndAtTheSameTimeOnAnyWorkers) {
  std::vector<Machine> machines = assorted_machines();
  machines.back().interconnect.routing = Interconnect::Routing::adaptive;
  for (const Machine& machine : machines) {
    SCOPED_TRACE(machine.interconnect.name());
    const auto carry = [&](engine::Transport& transport) {
      return carry_random_transfers(machine, transport);
    };
    const Outcome alone = engine::testing::on_workers(1, carry);
    const Outcome shared = engine::testing::on_workers(3, carry);
    EXPECT_EQ(alone.arrived.bytes, alone.bytes_sent);
    EXPECT_EQ(shared.arrived.digest, alone.arrived.digest);
    EXPECT_EQ(shared.links, alone.links);
  }
}

}  // namespace
}  // namespace mupi::network

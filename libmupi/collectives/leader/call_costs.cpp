#include "libmupi/collectives/leader/call_costs.hpp"

#include <algorithm>
#include <cstdint>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "libmupi/collectives/leader/scope.hpp"
#include "libmupi/support/mix.hpp"

namespace mupi::collectives::leader {
namespace {

constexpr std::size_t most_kept_trees = 16;
constexpr std::size_t most_kept_places = std::size_t{1} << 19;

// Groups that lie alike, such as the rows of a grid, share these.
struct KnownTimings final : Service {
  // The layout, the plan's nodes, the signature, and the data's division.
  using Key = std::tuple<std::uint64_t, int, int, Call, Operation::Kind, bool, int, std::size_t,
                         std::uint64_t>;

  explicit KnownTimings(Simulation& /*simulation*/) {}

  absl::flat_hash_map<Key, Timing> by_key;
  std::size_t places = 0;
};

// The cost of a rooted call depends on no item's size.
Pieces rooted_data(const Signature& signature, int ranks) {
  return cost::even_data(signature, ranks, 1);
}

// A plain machine has only binomial trees, and no queues that would need a replay.
Duration binomial_depth_time(const network::NetworkModel& network, int ranks,
                             const Signature& signature) {
  const bool halves = signature.has_block_for_each_rank();
  Duration time;
  for (int level = 0; level < ceil_log2(ranks); ++level) {
    time += network.idle_cost(0, 1 << level, signature.bytes << (halves ? level : 0)).one_way();
  }
  return halves || signature.call == Call::bcast || signature.call == Call::reduce ? time
                                                                                   : Duration();
}

// A member whose path to the last exit is shorter than the longest may be late by so much.
CriticalPaths paths_to_first_exit(std::vector<Duration> paths, const Lags& lags, double factor,
                                  Duration least) {
  if (paths.empty()) {
    return CriticalPaths(lags.first_exit());
  }
  const Duration longest = std::ranges::max(paths);
  for (Duration& path : paths) {
    path = std::max(lags.first_exit() - cost::scaled(longest - path, factor), least);
  }
  return CriticalPaths(std::move(paths));
}

}  // namespace

CallCosts::CallCosts(Simulation& simulation, const Group& group)
    : simulation_(simulation),
      group_(group),
      selector_(simulation.service<Selector>()),
      path_finder_(simulation.machine(), network::model_of(simulation), group) {}

Timing CallCosts::timing(const Signature& signature, const Pieces& data) {
  const Plan& plan = *selector_.plan(signature, group_, data.size());
  Timing timing = releases_together(simulation_.machine())
                      ? Timing{path_finder_.find(*plan.only_phase()->rounds, data)}
                      : replayed(signature, data);
  if (simulation_.machine().has_topology() && can_leave_links_out(plan, signature)) {
    timing.routes = cost::scaled(route_time(), plan.factor);
  }
  return timing;
}

// Each round has pairs at twice the last one's distance, and the slowest of them set the pace.
Duration CallCosts::route_time() {
  constexpr int sampled_pairs = 64;
  if (route_time_) {
    return *route_time_;
  }
  const network::NetworkModel& network = network::model_of(simulation_);
  const auto size = static_cast<std::uint64_t>(group_.size());
  Duration all;
  for (std::uint64_t distance = 1; distance < size; distance *= 2) {
    Duration slowest;
    for (int pair = 0; pair < sampled_pairs; ++pair) {
      const std::uint64_t member = mix(distance, pair) % size;
      const Rank from = group_.world_rank(static_cast<int>(member));
      const Rank to = group_.world_rank(static_cast<int>((member ^ distance) % size));
      slowest =
          std::max(slowest, network.latency(from, to) - network.idle_cost(from, to, 0).latency());
    }
    all += slowest;
  }
  return route_time_.emplace(all);
}

std::shared_ptr<TreeCosts> CallCosts::tree(const Signature& signature) {
  const auto kept = std::ranges::find(trees_, signature, &decltype(trees_)::value_type::first);
  if (kept != trees_.end()) {
    return kept->second;
  }
  if (trees_.size() == most_kept_trees) {
    trees_.erase(trees_.begin());
  }
  const Machine& machine = simulation_.machine();
  const Plan& plan = *selector_.plan(signature, group_, 0);
  std::optional<cost::Queueing> queueing;
  if (machine.node.is_shared()) {
    const cost::Outline outline(layout(), plan, rooted_data(signature, group_.size()));
    queueing = outline.queueing(outline.prices(machine));
  }
  return trees_
      .emplace_back(signature, std::make_shared<TreeCosts>(machine, group_, plan, signature,
                                                           std::move(queueing)))
      .second;
}

Duration CallCosts::correction(const Signature& signature, const Pieces& data, int rank) {
  const double factor = selector_.plan(signature, group_, data.size())->factor;
  Lags& corrected = *replayed(signature, data).lags;
  return cost::scaled(corrected.first_exit() + corrected.of(rank), 1 - (1 / factor));
}

Duration CallCosts::rooted_time(const Signature& signature) {
  if (!has_root(signature.call) || selector_.plan(signature, group_, 0)->phases.empty()) {
    return {};
  }
  if (releases_together(simulation_.machine())) {
    return binomial_depth_time(network::model_of(simulation_), group_.size(), signature);
  }
  return replayed(signature, rooted_data(signature, group_.size())).lags->last_exit();
}

const std::shared_ptr<const cost::Layout>& CallCosts::layout() {
  if (layout_ == nullptr) {
    layout_ = std::make_shared<const cost::Layout>(simulation_.machine(), group_);
  }
  return layout_;
}

const Timing& CallCosts::replayed(const Signature& signature, const Pieces& data) {
  const Machine& machine = simulation_.machine();
  const Plan& plan = *selector_.plan(signature, group_, data.size());
  auto& known = simulation_.service<KnownTimings>();
  const KnownTimings::Key key{layout()->fingerprint(), plan.nodes.first,    plan.nodes.each,
                              signature.call,          signature.operation, signature.commutative,
                              signature.root,          signature.bytes,     division_of(data)};
  if (const auto kept = known.by_key.find(key); kept != known.by_key.end()) {
    return kept->second;
  }
  if (known.places > most_kept_places) {
    known.by_key.clear();
    known.places = 0;
  }
  const cost::Outline outline(layout(), plan, data);
  const std::vector<cost::Price> prices = outline.prices(machine);
  const bool is_rooted = has_root(signature.call);
  const Duration least = is_rooted ? Duration() : machine.least_latency();
  const auto lags = std::make_shared<Lags>(outline.exits(prices, plan.factor, least));
  std::vector<Duration> paths = is_rooted ? std::vector<Duration>() : outline.paths(prices);
  // An entry itself is worth some places, and an irregular layout one for each member.
  known.places += 64 + lags->places() + paths.size() + (layout()->is_regular() ? 0 : group_.size());
  return known.by_key[key] = {paths_to_first_exit(std::move(paths), *lags, plan.factor, least),
                              lags};
}

}  // namespace mupi::collectives::leader

#include "libmupi/collectives/estimate.hpp"

#include <algorithm>
#include <cstdint>
#include <memory>
#include <stdexcept>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "libmupi/collectives/catalogue.hpp"
#include "libmupi/collectives/cost/outline.hpp"
#include "libmupi/collectives/leader/scope.hpp"
#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {
namespace {

// With its latest answer, since most steps of a fit leave most calls' prices alone.
struct Estimated {
  Plan plan;
  cost::Outline outline;
  std::vector<cost::Price> prices{};
  Duration mean{};
  Duration last{};
};

class Estimates {
 public:
  Estimated& of(const std::shared_ptr<const cost::Layout>& layout, const Plan& plan,
                const Pieces& data) {
    if (messages_ > most_kept_messages) {
      *this = {};
    }
    auto& kept = kept_[{layout->fingerprint(), data.bytes(), data.size()}];
    const auto found = std::ranges::find_if(kept, [&](const Estimated& each) {
      return each.plan.phases == plan.phases && each.plan.nodes == plan.nodes;
    });
    if (found != kept.end()) {
      return *found;
    }
    kept.push_back({plan, cost::Outline(layout, plan, data)});
    messages_ += kept.back().outline.messages();
    return kept.back();
  }

 private:
  static constexpr std::size_t most_kept_messages = std::size_t{1} << 24;

  absl::flat_hash_map<std::tuple<std::uint64_t, std::size_t, int>, std::vector<Estimated>> kept_;
  std::size_t messages_ = 0;
};

Signature signature_of(const CallShape& shape) {
  const bool is_total = shape.call == Call::reduce_scatter || shape.call == Call::allgatherv ||
                        shape.call == Call::reduce_scatter_block;
  return {.call = shape.call,
          .operation = Operation::Kind::sum,
          .commutative = true,
          .bytes = shape.call == Call::barrier ? 0 : shape.bytes * (is_total ? shape.ranks : 1)};
}

std::shared_ptr<const cost::Layout> layout_of(const Machine& machine, int ranks) {
  const GroupPtr world = Group::range(0, ranks);
  if (machine.has_block_placement() || machine.ranks >= ranks) {
    return std::make_shared<const cost::Layout>(machine, *world);
  }
  if (machine.placement == Placement::file) {
    throw std::invalid_argument("the machine's placement file has too few ranks for the call");
  }
  Machine fitted = machine;
  fitted.fit_job(ranks);
  return std::make_shared<const cost::Layout>(fitted, *world);
}

}  // namespace

Duration mean_call_time(const Machine& machine, const CallShape& call) {
  if (call.ranks < 1 || call.item_bytes == 0 || algorithm_names(call.call).empty()) {
    throw std::invalid_argument("a call needs ranks, items of some size, and an algorithm");
  }
  const Signature signature = signature_of(call);
  const Pieces data = cost::even_data(signature, call.ranks, call.item_bytes);
  const Plan plan =
      make_plan(machine, Problem(signature, call.ranks, node_blocks_of(machine), data.size()),
                call.algorithm);
  if (plan.phases.empty()) {
    return {};
  }
  if (call.call == Call::barrier && machine.barrier_time != Duration()) {
    return machine.barrier_time;
  }

  static Estimates estimates;
  Estimated& estimated = estimates.of(layout_of(machine, call.ranks), plan, data);
  if (auto prices = estimated.outline.prices(machine); prices != estimated.prices) {
    const cost::Exits exits = estimated.outline.exits(prices, 1);
    estimated.mean = exits.mean();
    estimated.last = std::ranges::max(exits.by_place);
    estimated.prices = std::move(prices);
  }
  if (!leader::can_carry(machine, plan, signature)) {
    return cost::scaled(estimated.mean, std::max(plan.factor, 1.0));
  }
  return leader::releases_together(machine) && !leader::has_root(call.call)
             ? estimated.last
             : cost::scaled(estimated.mean, plan.factor);
}

}  // namespace mupi::collectives

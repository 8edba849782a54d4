#include "libmupi/collectives/selection.hpp"

#include "libmupi/collectives/leader/scope.hpp"
#include "libmupi/support/mix.hpp"

namespace mupi::collectives {
namespace {

constexpr std::size_t most_cached_plans = 4096;

}  // namespace

Selector::Selector(Simulation& simulation) : config_(simulation.config()) {}

std::size_t Selector::ProblemHash::operator()(const Problem& problem) const {
  return mix(mix(problem.bytes, static_cast<unsigned>(problem.call)),
             mix(problem.ranks, problem.root));
}

const PlanPtr& Selector::plan(const Signature& signature, const Group& group, int pieces) const {
  const Group::Run& run = group.runs().front();
  const NodeBlocks nodes =
      group.is_strided() ? node_blocks_of(config_.machine, run.first, run.stride) : NodeBlocks();
  const Problem problem(signature, group.size(), nodes, pieces);
  if (latest_ == nullptr || latest_->first != problem) {
    auto found = plans_.find(problem);
    if (found == plans_.end()) {
      if (plans_.size() == most_cached_plans) {
        plans_.clear();
      }
      found = plans_.emplace(problem, std::make_shared<Plan>(make_plan(config_.machine, problem)))
                  .first;
    }
    latest_ = &*found;
  }
  return latest_->second;
}

bool Selector::decide(const Group& group, const Signature& signature, int pieces) const {
  if (group.size() == 1) {
    return false;
  }
  if (signature.call == Call::barrier && config_.machine.barrier_time != Duration()) {
    return true;
  }
  if (config_.machine.has_topology()) {
    // Among scattered ranks the slowest pairs of the rounds do not follow each other.
    return config_.collectives == CollectiveMode::leader && group.is_strided() &&
           config_.machine.placement == Placement::block &&
           leader::can_leave_links_out(*plan(signature, group, pieces), signature);
  }
  return !config_.wants_messages() &&
         leader::can_carry(config_.machine, *plan(signature, group, pieces), signature);
}

}  // namespace mupi::collectives

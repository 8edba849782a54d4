#include "libmupi/collectives/selection.hpp"

#include "libmupi/collectives/catalogue.hpp"
#include "libmupi/support/mix.hpp"

namespace mupi::collectives {
namespace {

constexpr std::size_t most_cached_plans = 4096;

}  // namespace

Selector::Selector(Simulation& simulation)
    : config_(simulation.config()),
      network_(network::model_of(simulation)),
      is_textbook_(config_.machine.collectives.table == SelectionTable::textbook &&
                   config_.machine.collectives.rules.empty()) {}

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

const Rounds& Selector::rounds(const Signature& signature, const Group& group,
                               const Pieces& data) const {
  return is_in_rounds(signature, group, data.size())
             ? *plan(signature, group, data.size())->phases.front().rounds
             : std::get<Rounds>(
                   find_algorithm(Call::barrier, "textbook_recursive_doubling")->description);
}

bool Selector::is_in_rounds(const Signature& signature, const Group& group, int pieces) const {
  const Phase* phase = plan(signature, group, pieces)->only_phase();
  return phase != nullptr && phase->rounds != nullptr && !phase->rounds->skips_empty;
}

bool Selector::is_one_tree(const Signature& signature, const Group& group) const {
  const Phase* phase = plan(signature, group)->only_phase();
  return phase != nullptr && phase->tree != nullptr && phase->segment_bytes == 0;
}

}  // namespace mupi::collectives

#include "libmupi/collectives/planner.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <stdexcept>
#include <string>

#include "engine/invariant.hpp"
#include "libmupi/collectives/catalogue.hpp"
#include "libmupi/collectives/tables/table.hpp"
#include "libmupi/network/network_model.hpp"

namespace mupi::collectives {
namespace {

bool counts_one_block(Call call) {
  return call == Call::gather || call == Call::scatter || call == Call::allgather;
}

// The members of a Bcast may count its items differently, so those are its bytes. Those of a Reduce
// are taken for doubles, since its Signature has no count.
std::size_t assumed_items(Call call, std::size_t bytes) {
  return call == Call::reduce ? bytes / sizeof(double) : bytes;
}

const Table& table_of(const Machine& machine) {
  constexpr std::array tables{&textbook_table, &openmpi_table, &mpich_table};
  return *tables.at(static_cast<std::size_t>(machine.collectives.table));
}

std::string_view table_choice(const Table& table, const Problem& problem, unsigned conditions) {
  for (const TableRow& row : table.rows) {
    const bool fits = row.call == problem.call && (row.when & ~conditions) == 0 &&
                      (problem.ranks < row.ranks_below || row.ranks_below == any_ranks);
    if (!fits) {
      continue;
    }
    const std::size_t bytes = row.measure == TableRow::divided_by_ranks
                                  ? problem.bytes / problem.ranks
                              : row.measure == TableRow::times_ranks ? problem.bytes * problem.ranks
                                                                     : problem.bytes;
    for (const TableRow::Choice& choice : row.choices) {
      if (bytes < choice.bytes_below) {
        return choice.algorithm;
      }
    }
  }
  broken_invariant("the selection table has no row for a collective call");
}

// The first that covers the call and passes the test, or null.
const CollectiveRule* rule_for(const Machine& machine, const Problem& problem, const auto& test) {
  const auto& rules = machine.collectives.rules;
  const std::string_view operation = operation_name(problem.call);
  const auto rule = std::ranges::find_if(rules, [&](const CollectiveRule& each) {
    return each.covers(operation, problem.ranks, problem.bytes) && test(each);
  });
  return rule != rules.end() ? &*rule : nullptr;
}

bool has_no_count(Call call) {
  return call == Call::barrier || call == Call::alltoallv || call == Call::alltoallw;
}

}  // namespace

Problem::Problem(const Signature& signature, int ranks, NodeBlocks nodes, int pieces)
    : call(signature.call),
      commutative(signature.commutative || call == Call::barrier),
      is_user_operation(signature.operation == Operation::Kind::user),
      root(signature.root),
      ranks(ranks),
      nodes(nodes),
      bytes(signature.bytes),
      items(call == Call::allreduce ? pieces : assumed_items(call, bytes)) {}

NodeBlocks node_blocks_of(const Machine& machine, Rank first, int stride) {
  const int width = machine.ranks_per_node;
  if (!machine.has_block_placement() || stride < 0 || width % stride != 0) {
    return {};
  }
  return {.first = ((width - 1 - (first % width)) / stride) + 1, .each = width / stride};
}

Plan make_plan(const Machine& machine, const Problem& problem, std::string_view algorithm) {
  if (!algorithm.empty() && find_algorithm(problem.call, algorithm) == nullptr) {
    throw std::invalid_argument(std::string(operation_name(problem.call)) + " has no algorithm " +
                                std::string(algorithm));
  }
  Plan plan{.algorithm = {}, .phases = {}, .ranks = problem.ranks, .nodes = problem.nodes};
  if (problem.bytes == 0 && !has_no_count(problem.call) && table_of(machine).skips_empty_calls) {
    return plan;
  }
  plan.algorithm = Planner(machine, problem, plan).add(algorithm);
  // A correction that was fitted to one algorithm says nothing of another.
  const CollectiveRule* first = rule_for(machine, problem, [](auto&) { return true; });
  const std::string_view asked =
      algorithm.empty() && first != nullptr ? first->algorithm : algorithm;
  const CollectiveRule* correction = rule_for(machine, problem, [&](const CollectiveRule& rule) {
    return rule.factor &&
           (rule.algorithm.empty() || rule.algorithm == asked || rule.algorithm == plan.algorithm);
  });
  plan.factor = correction != nullptr ? correction->factor.value_or(1) : 1;
  return plan;
}

Planner::Planner(const Machine& machine, const Problem& problem, Plan& plan)
    : machine_(&machine),
      plan_(&plan),
      problem_(problem),
      total_bytes_(problem.bytes * (counts_one_block(problem.call) ? problem.ranks : 1)) {}

Planner Planner::as(Call call) const {
  Planner part = *this;
  part.problem_.call = call;
  part.problem_.bytes = total_bytes_ / (counts_one_block(call) ? problem_.ranks : 1);
  part.problem_.items = assumed_items(call, part.problem_.bytes);
  return part;
}

Planner Planner::within(Scope scope, int ranks, int root) const {
  Planner part = rooted_at(root);
  part.next_.scope = scope;
  part.problem_.ranks = ranks;
  part.problem_.nodes = {};
  return part;
}

// All nodes get the choice for the fullest.
Planner Planner::on_each_node() const {
  const NodeBlocks& nodes = problem_.nodes;
  return within(Scope::each_node, std::clamp(problem_.ranks - nodes.first, nodes.first, nodes.each),
                0);
}

Planner Planner::among_nodes() const {
  const NodeBlocks& nodes = problem_.nodes;
  return within(Scope::among_nodes, nodes.node_of(problem_.ranks - 1) + 1,
                nodes.node_of(problem_.root));
}

Planner Planner::rooted_at(int root) const {
  Planner part = *this;
  part.problem_.root =
      root == last_of_team && next_.scope != Scope::each_node ? problem_.ranks - 1 : root;
  return part;
}

Planner Planner::from_root() const {
  Planner part = rooted_at(0);
  part.next_.turn += problem_.root;
  return part;
}

Planner Planner::cut_into(Cut cut) const {
  Planner part = *this;
  part.next_.cut = cut;
  return part;
}

unsigned Planner::conditions() const {
  const auto ranks = static_cast<unsigned>(problem_.ranks);
  // What an algorithm needs of the number of ranks must hold on the nodes that are not full too.
  const auto in_all_teams = [&](const auto& test) {
    const auto on_node_of = [&](int rank) {
      return test(static_cast<unsigned>(plan_->team_of(next_, rank).value_or(Team()).size));
    };
    return test(ranks) &&
           (next_.scope != Scope::each_node || (on_node_of(0) && on_node_of(plan_->ranks - 1)));
  };
  const auto waits = [&](const Level& level) {
    return network::IdleCost(level, problem_.bytes).waits_for_receive();
  };
  const auto given = [](bool holds, Condition condition) { return holds ? condition : always; };
  return given(problem_.commutative, commutes) |
         given(!problem_.is_user_operation, predefined_operation) |
         given(problem_.items >= ranks, item_for_each_rank) |
         given(problem_.items >= std::bit_floor(ranks), item_for_each_position) |
         given(in_all_teams([](unsigned size) { return std::has_single_bit(size); }),
               power_of_two) |
         given(in_all_teams([](unsigned size) { return size % 2 == 0; }), even_ranks) |
         given(problem_.nodes.each > 1 && problem_.ranks > problem_.nodes.first, shares_nodes) |
         given(waits(machine_->within_node) || waits(machine_->between_nodes), not_eager);
}

std::string_view Planner::add(std::string_view name) const {
  if (problem_.ranks == 1) {
    return {};
  }
  Planner part = *this;
  part.is_part_ = true;
  // A rule with a factor was fitted to whole calls, and not to the parts of another algorithm.
  const CollectiveRule* rule = rule_for(*machine_, problem_, [this](const CollectiveRule& each) {
    return !is_part_ || !each.factor;
  });
  if (name.empty() && rule != nullptr) {
    name = rule->algorithm;
    part.next_.segment_bytes = rule->segment_bytes.value_or(0);
  }
  const unsigned met = conditions();
  for (;;) {
    const NamedAlgorithm* row = find_algorithm(
        problem_.call, name.empty() ? table_choice(table_of(*machine_), problem_, met) : name);
    invariant(row != nullptr, "a collective algorithm is not in the catalogue");
    if ((row->needs & ~met) == 0) {
      std::visit([&](const auto& description) { part.add(description); }, row->description);
      return row->name;
    }
    name = row->otherwise;
  }
}

void Planner::add(const Rounds& rounds) const {
  const bool is_rooted = problem_.call == Call::bcast || problem_.call == Call::reduce;
  Phase phase = is_rooted ? from_root().next_ : next_;
  phase.call = problem_.call;
  phase.rounds = &rounds;
  phase.segment_bytes = 0;
  plan_->phases.push_back(phase);
}

void Planner::add(const TreeShape& tree) const {
  Phase phase = next_;
  phase.call = problem_.call;
  phase.tree = &tree;
  phase.root = problem_.root;
  if (phase.call != Call::bcast && phase.call != Call::reduce) {
    phase.segment_bytes = 0;
  }
  plan_->phases.push_back(phase);
}

void Planner::hand_over(int from, int to) const {
  const int sender = rooted_at(from).problem_.root;
  if (sender != to) {
    plan_->phases.push_back({.call = Call::bcast,
                             .scope = next_.scope,
                             .turn = next_.turn,
                             .root = sender,
                             .receiver = to});
  }
}

}  // namespace mupi::collectives

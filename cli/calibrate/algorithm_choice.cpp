#include "cli/calibrate/algorithm_choice.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <vector>

#include "cli/calibrate/operations.hpp"
#include "cli/calibrate/row_time.hpp"

namespace mupi::cli {
namespace {

// These are in natural logarithms of times, as the errors are.
// An algorithm that needs no factor is more likely the real one.
constexpr double cost_of_factor = 0.14;
constexpr double cost_of_change = 0.3;  // Libraries change the algorithm at few sizes.
constexpr double negligible_factor = 0.04;

// By size.
using RowsBySize = std::map<std::size_t, std::vector<const MeasuredRow*>>;

struct Explanation {
  double log_factor = 0;
  double cost = 0;
};

// The largest job says most about larger ones.
Explanation explain(std::span<const MeasuredRow* const> rows, const Machine& machine,
                    const std::string& algorithm) {
  std::vector<double> errors;
  double weights = 0;
  Explanation result;
  for (const MeasuredRow* row : rows) {
    const double weight = std::pow(row->ranks, 4);
    errors.push_back(log_error(machine, *row, algorithm));
    result.log_factor += weight * errors.back();
    weights += weight;
  }
  result.log_factor /= weights;
  // A call that runs as messages cannot be made shorter than they are.
  result.cost = cost_of_factor * std::max(result.log_factor, -1.5 * result.log_factor);
  for (const double error : errors) {
    result.cost += std::abs(error - result.log_factor);
  }
  return result;
}

struct Choice {
  std::size_t algorithm;
  double log_factor;
};

// The cheapest series of algorithms over the sizes, by Viterbi's method.
std::vector<Choice> choose_by_size(const RowsBySize& sizes, const Machine& machine,
                                   const Words& names) {
  struct Series {
    double cost = 0;
    std::vector<Choice> choices;
  };
  std::vector<Series> ending_in(names.size());
  for (const auto& [bytes, rows] : sizes) {
    Series changed = *std::ranges::min_element(ending_in, {}, &Series::cost);
    changed.cost += cost_of_change;
    for (std::size_t index = 0; index < names.size(); ++index) {
      Series& series = ending_in[index];
      series = changed.cost < series.cost ? changed : series;
      const Explanation explanation = explain(rows, machine, names[index]);
      series.cost += explanation.cost;
      series.choices.push_back({index, explanation.log_factor});
    }
  }
  return std::ranges::min_element(ending_in, {}, &Series::cost)->choices;
}

// Neighbouring sizes that need nearly the same share a rule. It ends half way to the next size.
void add_rules(const RowsBySize& sizes, const Machine& machine, CollectiveRule rule,
               std::vector<CollectiveRule>& rules) {
  const Words names = candidate_algorithms(rule.operation);
  const std::vector<Choice> choices = choose_by_size(sizes, machine, names);
  auto size = sizes.begin();
  for (auto first = choices.begin(); first != choices.end();) {
    const auto end = std::find_if(first, choices.end(), [&](const Choice& each) {
      return each.algorithm != first->algorithm ||
             std::abs(each.log_factor - first->log_factor) > 2 * negligible_factor;
    });
    double mean = 0;
    std::for_each(first, end, [&](const Choice& each) { mean += each.log_factor / (end - first); });
    std::advance(size, end - first);
    rule.algorithm = names[first->algorithm];
    rule.factor = std::abs(mean) < negligible_factor
                      ? 1
                      : std::round(100 * std::clamp(std::exp(mean), 0.02, 100.0)) / 100;
    rule.most_bytes.reset();
    if (size != sizes.end()) {
      rule.most_bytes = (std::prev(size)->first + size->first) / 2;
    }
    rules.push_back(rule);
    rule.least_bytes = rule.most_bytes.value_or(0) + 1;
    first = end;
  }
}

}  // namespace

SelectionTable nearest_table(std::span<const MeasuredRow> rows, Machine machine) {
  const auto misfit = [&](SelectionTable table) {
    machine.collectives.table = table;
    double sum = 0;
    for (const MeasuredRow& row : rows) {
      sum += is_collective(row.operation) ? std::abs(log_error(machine, row)) : 0;
    }
    return sum;
  };
  return misfit(SelectionTable::mpich) < misfit(SelectionTable::openmpi) ? SelectionTable::mpich
                                                                         : SelectionTable::openmpi;
}

// Libraries have other methods within a node, so such jobs get rules of their own.
CollectiveSettings choose_algorithms(std::span<const MeasuredRow> rows, const Machine& machine) {
  std::map<std::pair<std::string, bool>, RowsBySize> groups;
  for (const MeasuredRow& row : rows) {
    if (is_collective(row.operation) && row.algorithm.empty()) {
      groups[{row.operation, row.nodes > 1}][row.bytes].push_back(&row);
    }
  }
  CollectiveSettings settings = machine.collectives;
  for (const auto& [group, sizes] : groups) {
    const auto& [operation, spans_nodes] = group;
    CollectiveRule rule{.operation = operation};
    (spans_nodes ? rule.least_ranks : rule.most_ranks) =
        machine.ranks_per_node + (spans_nodes ? 1 : 0);
    add_rules(sizes, machine, rule, settings.rules);
  }
  return settings;
}

}  // namespace mupi::cli

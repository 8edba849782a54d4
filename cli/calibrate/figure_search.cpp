// A compass search on the figures' logarithms. The misfit has steps, at each eager limit and each
// change of algorithm, so methods that follow a gradient would stall.
#include "cli/calibrate/figure_search.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <set>

#include "cli/calibrate/operations.hpp"
#include "cli/calibrate/row_time.hpp"

namespace mupi::cli {
namespace {

// Larger jobs are slow to price, and add little about a node.
constexpr std::size_t most_job_sizes = 3;
constexpr std::size_t sizes_a_sample = 3;  // Of a collective's.
// Of the misfit, for being a factor of e from the usual value.
constexpr double pull_to_usual = 0.002;
// A collective's errors can still be corrected, and its algorithm is a guess.
constexpr double weight_of_collective = 0.15;
// A library may be slower than its algorithm's messages, but not faster.
constexpr double weight_of_impossible = 5;

struct Sample {
  const MeasuredRow* row;
  double weight;
  std::string algorithm{};
};

// Each operation weighs the same. Within one, a row weighs as much as it has nodes, since the
// predictions will be for more.
std::vector<Sample> choose_samples(std::span<const MeasuredRow> rows) {
  std::map<std::string, std::set<int>> node_counts;
  for (const MeasuredRow& row : rows) {
    node_counts[row.operation].insert(row.nodes);
  }
  std::vector<Sample> samples;
  std::map<std::string, double> totals;
  std::size_t place = 0;
  for (const MeasuredRow& row : rows) {
    place = &row != rows.data() && same_series(row, *std::prev(&row)) ? place + 1 : 0;
    const std::set<int>& counts = node_counts[row.operation];
    const bool is_small =
        std::cmp_less(std::distance(counts.begin(), counts.find(row.nodes)), most_job_sizes);
    if (row.operation != "pingpong" &&
        (!is_collective(row.operation) || (is_small && place % sizes_a_sample == 0))) {
      samples.push_back({&row, static_cast<double>(row.nodes)});
      totals[row.operation] += row.nodes;
    }
  }
  for (Sample& each : samples) {
    const std::string& operation = each.row->operation;
    each.weight *= (is_collective(operation) ? weight_of_collective : 1) / totals[operation];
  }
  return samples;
}

// Libraries are tuned to pick it, and none can beat it.
void choose_fastest_algorithms(std::span<Sample> samples, const Machine& machine) {
  for (Sample& each : samples) {
    if (is_collective(each.row->operation) && each.row->algorithm.empty()) {
      std::multimap<double, std::string> by_time;
      for (const std::string& name : candidate_algorithms(each.row->operation)) {
        by_time.emplace(predicted_seconds(machine, *each.row, name), name);
      }
      each.algorithm = by_time.begin()->second;
    }
  }
}

// Errors count by their size and not its square, as tables have outliers.
double misfit(std::span<const Sample> samples, const Machine& machine) {
  double sum = 0;
  for (const Sample& each : samples) {
    const double error = log_error(machine, *each.row, each.algorithm);
    const bool is_impossible = error < 0 && is_collective(each.row->operation);
    sum += each.weight * std::hypot(error, 0.05) * (is_impossible ? weight_of_impossible : 1);
  }
  return sum;
}

// Moves one figure as far as that lessens the misfit, which `present` holds.
void search_figure(Unknown& unknown, double usual, double step, double& present,
                   const std::function<double()>& measure) {
  const auto pull = [&](double value) { return pull_to_usual * std::abs(std::log(value / usual)); };
  const auto improves = [&](double value) {
    const double before = *unknown.value;
    *unknown.value = std::clamp(value, unknown.least, unknown.most);
    const double tried = measure();
    const bool is_near = value <= before * 2 && value >= before / 2;
    unknown.is_fitted =
        unknown.is_fitted || (is_near && std::abs(tried - present) > 2 * pull_to_usual);
    if (tried + pull(*unknown.value) >= present + pull(before)) {
      *unknown.value = before;
      return false;
    }
    present = tried;
    return true;
  };
  // Many figures matter only past a threshold, so the coarse steps try the whole range.
  if (step >= 2) {
    const double below = std::floor(std::log(*unknown.value / unknown.least) / std::log(step));
    for (double value = *unknown.value / std::pow(step, below); value <= unknown.most;
         value *= step) {
      improves(value);
    }
  }
  const double direction = improves(*unknown.value * step) ? step : 1 / step;
  while (improves(*unknown.value * direction)) {
  }
  unknown.is_fitted = unknown.is_fitted || *unknown.value != usual;
}

}  // namespace

void search_figures(std::span<const MeasuredRow> rows, const ClusterFigures& figures,
                    std::span<Unknown> unknowns) {
  std::vector<Sample> samples = choose_samples(rows);
  std::vector<double> usual;
  std::ranges::transform(unknowns, std::back_inserter(usual),
                         [](auto& each) { return *each.value; });
  const auto measure = [&] { return misfit(samples, figures.machine()); };
  for (const double step : {4.0, 2.0, 1.4, 1.4, 1.15, 1.05}) {
    choose_fastest_algorithms(samples, figures.machine());
    double present = measure();
    for (std::size_t index = 0; index < unknowns.size(); ++index) {
      if (step >= unknowns[index].least_step) {
        search_figure(unknowns[index], usual[index], step, present, measure);
      }
    }
  }
}

}  // namespace mupi::cli

#include "cli/calibrate/cluster_fit.hpp"

#include <absl/strings/str_join.h>
#include <absl/strings/str_replace.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "cli/calibrate/algorithm_choice.hpp"
#include "cli/calibrate/figure_search.hpp"
#include "cli/calibrate/level_fit.hpp"
#include "cli/calibrate/operations.hpp"
#include "cli/calibrate/row_time.hpp"
#include "cli/machine/collectives_section.hpp"
#include "cli/machine/machine_file.hpp"
#include "cli/machine/value_text.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/statistics.hpp"
#include "cli/support/text_file.hpp"

namespace mupi::cli {
namespace {

// The machine file's sections, and beside them the list of what was fitted and what assumed.
class FigureWriter {
 public:
  explicit FigureWriter(std::span<const Unknown> unknowns) : unknowns_(unknowns) {}

  void add(const std::string& name, const auto& section, std::span<const Timing> curve = {}) {
    file += fmt::format("\n[{}]\n", name);
    account += fmt::format("[{}]\n", name);
    for_each_setting(section, [&]<class Unit>(const Key& key, Unit unit, const auto& value) {
      if constexpr (!unit::Is<Unit, unit::Curve, unit::NodeSpeeds>) {
        if (curve.empty() || (key.name != "latency" && key.name != "bandwidth")) {
          add_key(name, std::string(key.name), value_text(unit, value),
                  unit::Is<Unit, unit::Count>);
        }
      }
    });
    if (!curve.empty()) {
      file += curve_text(curve);
      account +=
          fmt::format("  {:<21}{:>14}  the ping-pong\n", "curve", counted(curve.size(), "point"));
    }
  }

  std::string file;
  std::string account;

 private:
  void add_key(const std::string& section, const std::string& key, const std::string& value,
               bool is_number) {
    const auto unknown = std::ranges::find_if(unknowns_, [&](const Unknown& each) {
      return each.section == section && std::ranges::count(each.keys, key) != 0;
    });
    const char* origin = unknown == unknowns_.end() ? "given"
                         : unknown->is_fitted       ? "fitted"
                                                    : "assumed";
    const std::string typed = absl::StrReplaceAll(value, {{" ", ""}, {"µ", "u"}});
    file += fmt::format("{0} = {1}{2}{1}  # {3}\n", key, is_number ? "" : "\"", typed, origin);
    account += fmt::format("  {:<21}{:>14}  {}\n", key, value, origin);
  }

  std::span<const Unknown> unknowns_;
};

// By operation.
std::map<std::string, double> median_errors(std::span<const MeasuredRow> rows,
                                            const Machine& machine) {
  std::map<std::string, std::vector<double>> errors;
  for (const MeasuredRow& row : rows) {
    errors[row.operation].push_back(std::abs(std::exp(-log_error(machine, row)) - 1));
  }
  std::map<std::string, double> medians;
  for (const auto& [operation, values] : errors) {
    medians[operation] = quantile(values, 0.5);
  }
  return medians;
}

std::string errors_text(std::span<const MeasuredRow> rows, Machine machine) {
  const auto corrected = median_errors(rows, machine);
  std::map<std::string, Words> algorithms;
  for (CollectiveRule& rule : machine.collectives.rules) {
    rule.factor.reset();
    if (Words& names = algorithms[rule.operation]; std::ranges::count(names, rule.algorithm) == 0) {
      names.push_back(rule.algorithm);
    }
  }
  std::string text = fmt::format("\n{:<12}{:>14}{:>18}  {}\n", "operation", "median error",
                                 "without factors", "algorithms");
  for (const auto& [operation, error] : median_errors(rows, machine)) {
    text += fmt::format("{:<12}{:>14}{:>18}  {}\n", operation,
                        readable_percent(corrected.at(operation)), readable_percent(error),
                        absl::StrJoin(algorithms[operation], ", "));
  }
  return text + fmt::format(
                    "Other collectives follow the table {}, uncorrected.\n"
                    "These errors are on the fitted rows, so they flatter it. `mupi validate "
                    "--against` tries it on others.\n",
                    selection_table_names.at(static_cast<std::size_t>(machine.collectives.table)));
}

void check_algorithms(std::span<const MeasuredRow> rows) {
  for (const MeasuredRow& row : rows) {
    if (!row.algorithm.empty() && is_collective(row.operation)) {
      const Words names = candidate_algorithms(row.operation);
      if (std::ranges::count(names, row.algorithm) == 0) {
        refuse("{} is no algorithm of {}; there are {}", in_quotes(row.algorithm), row.operation,
               one_of(names));
      }
    }
  }
}

}  // namespace

ClusterFit fit_cluster(std::span<const MeasuredRow> rows, const GivenFigures& given,
                       const std::string& source) {
  check_algorithms(rows);
  ClusterFigures figures(rows, given.ranks_per_node);
  std::vector<Unknown> unknowns = figures.unknowns();
  if (given.eager_limit) {
    figures.within.eager_limit = figures.between.eager_limit =
        static_cast<double>(*given.eager_limit);
    std::erase_if(unknowns, [](const Unknown& each) { return each.keys[0] == "eager_limit"; });
  }
  figures.table = nearest_table(rows, figures.machine());
  search_figures(rows, figures, unknowns);
  figures.table = nearest_table(rows, figures.machine());
  const Machine machine = figures.machine();

  FigureWriter writer(unknowns);
  writer.add("network.within_node", machine.within_node, figures.within.curve);
  writer.add("network.between_nodes", machine.between_nodes, figures.between.curve);
  writer.add("node", machine.node);
  const std::string file = fmt::format(
      "# Written by mupi calibrate, from {}.\nformat_version = {}\nranks_per_node = {}\n{}\n{}",
      decode_text(printable(source)), machine_format_version, machine.ranks_per_node, writer.file,
      collectives_toml(choose_algorithms(rows, machine)));
  return {.machine_file = file,
          .account = fmt::format("{}, with {} a node.\n\n{}{}", counted(rows.size(), "row"),
                                 counted(machine.ranks_per_node, "rank"), writer.account,
                                 errors_text(rows, parse_machine(file, "the fitted machine")))};
}

}  // namespace mupi::cli

#include "cli/validate/predicted_rows.hpp"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <stdexcept>
#include <tuple>

#include "cli/calibrate/cluster_measurement.hpp"
#include "cli/calibrate/operations.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/subprocess.hpp"
#include "cli/validate/run_plan.hpp"
#include "libmupi/collectives/catalogue.hpp"
#include "libmupi/collectives/estimate.hpp"
#include "libmupi/machine/topology.hpp"

namespace mupi::cli {
namespace {

constexpr double most_run_memory = 4.0 * (1 << 30);
constexpr double most_estimated_bytes = 0x1p48;  // Of all ranks, so that no time overflows.
constexpr double most_seconds_without_estimate = 10;

int even_share(const MeasuredRow& row) {
  return static_cast<int>(parts_needed(row.ranks, row.nodes));
}

// Full nodes come first, so 190 ranks on 2 nodes of 128 are 128 and 62.
int ranks_on_first_node(const MeasuredRow& row, int in_table, int in_machine) {
  if (row.operation != "pingpong" && row.operation != "stream") {
    for (const int size : {std::max(in_table, in_machine), in_table}) {
      if (parts_needed(row.ranks, size) == row.nodes) {
        return size;
      }
    }
  }
  return even_share(row);
}

// What a user might expect of 8 nodes and more, from the times on 2 and 4 alone.
class RuleOfThumb {
 public:
  explicit RuleOfThumb(std::span<const MeasuredRow> table) {
    for (const MeasuredRow& row : table) {
      seconds_[key(row, row.nodes)] = row.seconds;
    }
  }

  [[nodiscard]] std::optional<double> seconds(const MeasuredRow& row) const {
    const auto on_two = seconds_.find(key(row, 2));
    const auto on_four = seconds_.find(key(row, 4));
    if (row.nodes < 8 || on_four == seconds_.end()) {
      return std::nullopt;
    }
    const double growth = row.nodes / 4.0;
    if (row.operation == "sendrecv") {
      return on_four->second;
    }
    if (row.operation == "allgather" || row.operation == "alltoall") {
      return on_four->second * growth;
    }
    if (row.operation == "allreduce" && on_two != seconds_.end()) {
      return on_four->second +
             (std::max(0.0, on_four->second - on_two->second) * std::log2(growth));
    }
    return std::nullopt;
  }

 private:
  using Key = std::tuple<std::string, std::string, std::size_t, int, int>;
  static Key key(const MeasuredRow& row, int nodes) {
    return {row.operation, row.algorithm, row.bytes, even_share(row), nodes};
  }

  std::map<Key, double> seconds_;
};

Launcher simulator_for(const PredictedRow& row, const RunPlan& plan,
                       const PredictionSettings& settings) {
  Words words{installed_path("bin/mupirun"), "--quiet", "--compute", "none", "--workers", "1"};
  words.insert(words.end(), settings.mupirun_options.begin(), settings.mupirun_options.end());
  words.insert(words.end(), {"-np", std::to_string(plan.ranks), "--placement", "block",
                             "--ranks-per-node", std::to_string(row.ranks_per_node)});
  if (!row.measured.algorithm.empty()) {
    words.insert(words.end(),
                 {"--algorithm", row.measured.operation + '=' + row.measured.algorithm});
  }
  return {.label = "simulated", .words = words};
}

// One launch serves all the rows.
void run_rows(const std::vector<PredictedRow*>& rows, const RunPlan& plan,
              const PredictionSettings& settings) {
  std::set<std::size_t> sizes;
  for (const PredictedRow* row : rows) {
    sizes.insert(row->measured.bytes);
  }
  const Completion run = run_to_completion(
      cluster_test_command(simulator_for(*rows.front(), plan, settings),
                           {"--operations", rows.front()->measured.operation, "--sizes",
                            absl::StrJoin(sizes, ","), "--rounds", "1", "--calls",
                            std::to_string(plan.calls), "--window", std::to_string(plan.window)}),
      ErrorStream::captured);
  const std::vector<MeasuredRow> simulated = cluster_test_rows(run.output);
  const Words lines = absl::StrSplit(run.output, '\n', absl::SkipEmpty());
  const auto complaint =
      std::ranges::find_if(lines, [](const std::string& line) { return line.starts_with("mupi"); });
  for (PredictedRow* row : rows) {
    const auto found = std::ranges::find_if(simulated, [&](const MeasuredRow& other) {
      return other.ranks == plan.ranks && other.bytes == row->measured.bytes;
    });
    if (found != simulated.end()) {
      row->method = PredictedRow::Method::run;
      row->seconds = found->seconds;
      row->remark = shortening(row->measured, plan);
    } else if (run.exit_code == 0) {
      row->remark = "the call takes no time";
    } else {
      row->remark = complaint != lines.end()
                        ? *complaint
                        : fmt::format("the run ended with exit code {}", run.exit_code);
    }
  }
}

void estimate_row(PredictedRow& row, const PredictionSettings& settings) {
  const MeasuredRow& measured = row.measured;
  const std::optional<collectives::Call> call = collectives::operation_named(measured.operation);
  if (!call || static_cast<double>(measured.bytes) * measured.ranks > most_estimated_bytes) {
    row.remark = "too large to run";
    return;
  }
  Machine machine = settings.machine;
  machine.placement = Placement::block;
  machine.ranks_per_node = row.ranks_per_node;
  machine.fit_job(measured.ranks);
  try {
    row.seconds =
        collectives::mean_call_time(machine, {.call = *call,
                                              .ranks = measured.ranks,
                                              .bytes = measured.bytes,
                                              .algorithm = measured.algorithm,
                                              .item_bytes = measured.bytes % 4 == 0 ? 4U : 1U})
            .in_seconds();
  } catch (const std::invalid_argument& mistake) {
    row.remark = mistake.what();
    return;
  }
  if (row.seconds <= 0) {
    row.remark = "the call takes no time";
    return;
  }
  row.method = PredictedRow::Method::estimate;
  row.remark = machine.has_topology() ? "the estimate leaves out the topology's links" : "";
}

void fill_predictions(std::span<PredictedRow> rows, const PredictionSettings& settings) {
  using Launch = std::tuple<RunPlan, int, std::string, std::string>;
  std::map<Launch, std::vector<PredictedRow*>> launches;
  for (PredictedRow& row : rows) {
    const MeasuredRow& measured = row.measured;
    const bool has_estimate = is_collective(measured.operation);
    const RunPlan plan = plan_run(measured, row.ranks_per_node, settings.machine.has_topology());
    const HostCost cost = host_cost(measured, plan);
    const double limit =
        std::max(settings.run_seconds, has_estimate ? 0 : most_seconds_without_estimate);
    if (measured.ranks < 2) {
      row.remark = "one rank sends no messages";
    } else if (parts_needed(measured.ranks, row.ranks_per_node) != measured.nodes) {
      row.remark = "the ranks do not fill so many nodes in equal blocks";
    } else if (cost.seconds <= limit && cost.memory_bytes <= most_run_memory) {
      launches[{plan, row.ranks_per_node, measured.operation, measured.algorithm}].push_back(&row);
    } else if (has_estimate) {
      estimate_row(row, settings);
    } else {
      row.remark = "too large to run";
    }
  }
  for (const auto& [launch, its_rows] : launches) {
    run_rows(its_rows, std::get<RunPlan>(launch), settings);
  }
}

}  // namespace

std::vector<PredictedRow> predict_rows(std::span<const MeasuredRow> table,
                                       const PredictionSettings& settings) {
  int node_size = 1;
  for (const MeasuredRow& row : table) {
    node_size = std::max(node_size, even_share(row));
  }
  const RuleOfThumb thumb(table);
  std::vector<PredictedRow> rows;
  for (const MeasuredRow& row : table) {
    if (row.nodes >= settings.least_nodes &&
        (settings.most_nodes == 0 || row.nodes <= settings.most_nodes)) {
      PredictedRow& added = rows.emplace_back();
      added.measured = row;
      added.ranks_per_node = ranks_on_first_node(row, node_size, settings.machine.ranks_per_node);
      added.thumb_seconds = thumb.seconds(row);
    }
  }
  fill_predictions(rows, settings);
  return rows;
}

}  // namespace mupi::cli

#include "cli/calibrate/cluster_measurement.hpp"

#include <absl/strings/str_split.h>

#include <algorithm>

#include "cli/calibrate/operation_table.hpp"
#include "cli/calibrate/operations.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/subprocess.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {

namespace {

// Returns what went wrong, if anything did. The rows say where the ranks really were.
std::string measure_on(const Launcher& launcher, int nodes, int rounds, MeasuredRows& measured) {
  Words options{"--rounds", std::to_string(rounds)};
  if (nodes > 2) {  // Ping-pongs and streams would use two of the nodes again.
    options.insert(options.end(),
                   {"--operations", "sendrecv,barrier,bcast,reduce,allreduce,allgather,alltoall"});
  }
  fmt::print(stderr, "Measuring on {} with: {}\n", counted(nodes, "node"),
             printable(shell_line(launcher.words)));
  const Words command = cluster_test_command(launcher, options);
  const Completion run = run_to_completion(command);
  const std::vector<MeasuredRow> rows = cluster_test_rows(run.output);
  measured.rows.insert(measured.rows.end(), rows.begin(), rows.end());
  if (run.exit_code != 0) {
    return fmt::format("exit code {} from: {}", run.exit_code, shell_line(command));
  }
  if (rows.empty()) {
    return "no times from: " + shell_line(command);
  }
  if (const int used = std::ranges::max(rows, {}, &MeasuredRow::nodes).nodes; used != nodes) {
    measured.warnings.push_back(
        fmt::format("the launcher was asked for {}, but put the ranks on {}; they are read so",
                    counted(nodes, "node"), used));
  }
  return "";
}

}  // namespace

MeasuredRows measure_rows(const LauncherChoice& launchers, std::optional<int> ranks_per_node,
                          int ping_rounds) {
  if (!ranks_per_node) {
    refuse("say with --ranks-per-node how many ranks the launcher should start on each node");
  }
  MeasuredRows measured;
  for (const int nodes : {1, 2, 4}) {
    if (nodes == 1 && *ranks_per_node == 1) {
      continue;
    }
    const bool is_first = measured.rows.empty();
    const std::string problem = measure_on(launchers.filling(nodes, *ranks_per_node), nodes,
                                           std::max(1, ping_rounds / 12), measured);
    if (!problem.empty()) {
      if (is_first) {
        fail(ExitCode::failure, "{}", problem);
      }
      measured.warnings.push_back(
          fmt::format("the times on {} nodes and more are missing: {}", nodes, printable(problem)));
      break;
    }
  }
  merge_repeats(measured.rows);
  return measured;
}

Words cluster_test_command(const Launcher& launcher, const Words& options) {
  Words command = launcher.command({installed_path("libexec/mupi/clustertest")});
  command.insert(command.end(), options.begin(), options.end());
  return command;
}

std::vector<MeasuredRow> cluster_test_rows(const std::string& output) {
  std::string table;
  for (const auto piece : absl::StrSplit(output, absl::ByAnyChar("\r\n"))) {
    const std::string line(piece);
    const std::string row = line.substr(line.find_last_of(" \t:]>") + 1);
    if (std::ranges::count(row, ',') == 4 && operation_named(row.substr(0, row.find(',')))) {
      table += row + '\n';
    }
  }
  if (table.empty()) {
    return {};
  }
  return parse_operation_table("operation,nodes,ranks,bytes,time (us)\n" + table, "clustertest")
      .value_or(MeasuredRows())
      .rows;
}

}  // namespace mupi::cli

#include "cli/calibrate/cluster_measurement.hpp"

#include <absl/strings/str_split.h>

#include <algorithm>

#include "cli/calibrate/operation_table.hpp"
#include "cli/calibrate/operations.hpp"
#include "cli/support/paths.hpp"

namespace mupi::cli {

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

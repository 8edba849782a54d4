#include "cli/validate/against.hpp"

#include <absl/strings/str_join.h>

#include <algorithm>
#include <filesystem>

#include "cli/calibrate/operation_table.hpp"
#include "cli/machine/machine_file.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/units.hpp"
#include "cli/validate/row_errors.hpp"
#include "libmupi/support/atomic_file.hpp"

namespace mupi::cli {
namespace {

std::vector<MeasuredRow> rows_of_files(const Words& paths, const std::string& csv_path) {
  std::vector<MeasuredRow> rows;
  for (const std::string& path : paths) {
    if (std::error_code ignored; std::filesystem::equivalent(path, csv_path, ignored)) {
      refuse("-o would overwrite the table {}", path);
    }
    const MeasuredRows measured = rows_of_any_table(read_measurements(path), path);
    rows.insert(rows.end(), measured.rows.begin(), measured.rows.end());
    for (const std::string& warning : measured.warnings) {
      fmt::print(stderr, "warning: {}\n", warning);
    }
  }
  merge_repeats(rows);
  return rows;
}

}  // namespace

void TableValidation::declare(Options& options) {
  options.group("Against times measured on a cluster");
  options.value("--against", "FILE", "A table, or the output of IMB or OSU; it may be repeated",
                [this](const std::string& path) { tables_.push_back(path); });
  const auto setting = [&](const char* name, const char* value, const char* help,
                           const Options::Reader& read) {
    options.value(name, value, help, [this, read](const std::string& text) {
      has_settings_ = true;
      read(text);
    });
  };
  setting("--machine", "FILE|PRESET", "The machine that predicts them (default: the ideal network)",
          [this](const std::string& text) {
            const std::string path = locate_machine(text);
            settings_.machine = read_machine_file(path);
            settings_.mupirun_options = {"--machine", path};
            machine_name_ = text;
          });
  setting("--least-nodes", "N", "Only the rows of so many nodes or more",
          [this](const std::string& text) {
            settings_.least_nodes = static_cast<int>(parse_count(text, 1, most_measured_ranks));
          });
  setting("--most-nodes", "N", "Only the rows of so many nodes or fewer",
          [this](const std::string& text) {
            settings_.most_nodes = static_cast<int>(parse_count(text, 1, most_measured_ranks));
          });
  setting("--run-limit", "TIME", "Estimate a collective whose run would take longer (default 0.5s)",
          [this](const std::string& text) {
            settings_.run_seconds = parse_duration(text).in_seconds();
          });
}

bool TableValidation::is_wanted() const {
  if (tables_.empty() && has_settings_) {
    refuse("name the measured times with --against FILE");
  }
  return !tables_.empty();
}

int TableValidation::run(const std::string& directory) const {
  const std::vector<MeasuredRow> table = rows_of_files(tables_, directory + "/against.csv");
  const std::string folder = make_directory(directory);
  const std::vector<PredictedRow> rows = predict_rows(table, settings_);
  if (rows.empty()) {
    const auto [least, most] = std::ranges::minmax(table, {}, &MeasuredRow::nodes);
    refuse("no row has the nodes asked for; the rows have from {} to {}", least.nodes, most.nodes);
  }
  write_file_atomically(folder + "/against.csv", errors_csv(rows));
  write_file_atomically(
      folder + "/against.html",
      errors_page(rows, fmt::format("{} against {}", machine_name_, absl::StrJoin(tables_, ", "))));
  fmt::print("{}Wrote against.html and against.csv in {}\n", errors_text(rows),
             printable(directory));
  const auto left_out =
      std::ranges::count(rows, PredictedRow::Method::left_out, &PredictedRow::method);
  return left_out == std::ssize(rows) ? static_cast<int>(ExitCode::failure) : 0;
}

}  // namespace mupi::cli

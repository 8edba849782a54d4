// Predicts the rows of a measured table for a machine: by running clustertest under mupirun, or by
// the collectives' estimate where a run would take too long.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/calibrate/rows.hpp"
#include "cli/support/text.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::cli {

struct PredictedRow {
  enum class Method : unsigned char { left_out, run, estimate };

  MeasuredRow measured;
  int ranks_per_node = 1;
  Method method = Method::left_out;
  double seconds = 0;
  std::string remark;  // How a run was shortened, or why the row is left out.
  std::optional<double> thumb_seconds;

  // As a fraction of the measured time.
  [[nodiscard]] double error_of(double prediction) const {
    return (prediction / measured.seconds) - 1;
  }
};

struct PredictionSettings {
  Machine machine;
  Words mupirun_options;  // Those that give the same machine.
  int least_nodes = 1;
  int most_nodes = 0;  // Zero for no limit.
  double run_seconds =
      0.5;  // A collective is estimated if its run would take longer, by a formula.
};

// The table is as merge_repeats leaves it. All of it gives the rule of thumb and the size of a
// node.
std::vector<PredictedRow> predict_rows(std::span<const MeasuredRow> table,
                                       const PredictionSettings& settings);

}  // namespace mupi::cli

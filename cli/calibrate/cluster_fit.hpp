// Fits a machine to the rows of a small job on a cluster, and gives an account of that.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "cli/calibrate/rows.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi::cli {

// What the user knows, and the fit leaves alone.
struct GivenFigures {
  std::optional<Rank> ranks_per_node;
  std::optional<std::size_t> eager_limit;
};

struct ClusterFit {
  std::string machine_file;
  std::string account;  // What was fitted and assumed, and the error that remains.
};

// The rows are as merge_repeats() leaves them. `source` says where they come from.
ClusterFit fit_cluster(std::span<const MeasuredRow> rows, const GivenFigures& given,
                       const std::string& source);

}  // namespace mupi::cli

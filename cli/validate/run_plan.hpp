// Decides how much of a benchmark to simulate for one measured row. Simulated times repeat, so a
// few calls give what a real run needs hundreds for.
#pragma once

#include <string>

#include "cli/calibrate/rows.hpp"

namespace mupi::cli {

struct RunPlan {
  int ranks = 0;
  long calls = 1;
  long window = 64;  // Of a stream.

  auto operator<=>(const RunPlan&) const = default;
};

// What a run takes of a typical host. It comes from a formula, and not from a clock, so that the
// same rows are run everywhere.
struct HostCost {
  double seconds = 0;
  double memory_bytes = 0;
};

// Without shared links, a ring over many full nodes takes as long as one over two.
RunPlan plan_run(const MeasuredRow& row, int ranks_per_node, bool has_shared_links);
HostCost host_cost(const MeasuredRow& row, const RunPlan& plan);
// Where the plan departs from the row, in words.
std::string shortening(const MeasuredRow& row, const RunPlan& plan);

}  // namespace mupi::cli

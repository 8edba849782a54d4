// The figures that describe a cluster, as a fit varies them: each is positive, has bounds, and
// starts from what is usual. They are in seconds, bytes, and bytes or messages a second.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "cli/calibrate/level_fit.hpp"
#include "cli/calibrate/rows.hpp"
#include "cli/support/text.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::cli {

struct LevelFigures {
  std::vector<Timing> curve;  // The ping-pong. Without one, the next two describe it.
  double least_time;
  double bandwidth;
  double overhead_share = usual_overhead_share;
  double tail = 20e-9;
  double gap = 50e-9;
  double overhead_bandwidth = 0;
  double eager_limit = 8192;
};

// One that the fit may vary.
struct Unknown {
  std::string section;  // Of the machine file.
  Words keys;           // Those that follow from it.
  double* value;
  double least;
  double most;
  double least_step = 1;   // As a factor.
  bool is_fitted = false;  // Else no row depends on it, and it is assumed.
};

struct ClusterFigures {
  // Takes the ping-pong curves from the rows, and the size of a node unless that is given.
  ClusterFigures(std::span<const MeasuredRow> rows, std::optional<Rank> node_size);

  [[nodiscard]] std::vector<Unknown> unknowns();
  [[nodiscard]] Machine machine() const;

  Rank ranks_per_node = 1;
  LevelFigures within{.curve = {}, .least_time = 0.4e-6, .bandwidth = 8e9};
  LevelFigures between{.curve = {}, .least_time = 1.5e-6, .bandwidth = 10e9};
  SelectionTable table = SelectionTable::openmpi;
  double injection_bandwidth = 0;
  double message_rate = 80e6;
  double memory_bandwidth = 0;
  double cached_size = 65536;
  double reduce_bandwidth = 4e9;
  double copy_bandwidth = 10e9;
};

}  // namespace mupi::cli

// A network level as fitted to measurements, and the machine file that holds two of them.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "cli/machine/curve.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi::cli {

struct LevelFit {
  std::string source;  // Where the times come from, for a comment.
  std::vector<Timing> curve;
  std::size_t eager_limit = Level().eager_limit;
  std::string eager_limit_source = "The default.";
  Duration send_overhead;
  Duration send_tail;
  Duration receive_overhead;
};

// The curve passes through every row. The eager limit is put at the table's largest step between
// 1 KiB and 1 MiB, if it has a clear one.
LevelFit fit_table(std::vector<Timing> timings, const std::string& file_name);

// The fits are within a node and then between nodes, or one for both.
std::string machine_file_text(std::span<const LevelFit> fits, Rank ranks_per_node);

}  // namespace mupi::cli

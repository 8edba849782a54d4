// Counts collective calls for the summary. One worker counts each call, so the sums over all
// workers do not depend on how many there are.
#pragma once

#include "libmupi/run_figures.hpp"
#include "libmupi/service.hpp"

namespace mupi::collectives {

struct CallCounter final : Service {
  explicit CallCounter(Simulation& /*simulation*/) {}

  CollectiveCounts counts;
};

}  // namespace mupi::collectives

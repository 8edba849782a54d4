// Finds the figures under which a cluster's rows are best explained, before any correction.
#pragma once

#include <span>

#include "cli/calibrate/cluster_figures.hpp"

namespace mupi::cli {

// The unknowns point into the figures. Each that no row depends on keeps its value.
void search_figures(std::span<const MeasuredRow> rows, const ClusterFigures& figures,
                    std::span<Unknown> unknowns);

}  // namespace mupi::cli

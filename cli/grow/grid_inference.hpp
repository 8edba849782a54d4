// Finds the grid in which each of several recordings has the same near neighbours, rows and
// columns, and the grid of a larger job.
#pragma once

#include <span>
#include <vector>

#include "cli/grow/grid.hpp"

namespace mupi::cli {

struct InferredGrids {
  std::vector<Grid> grids;  // Of each recording.
  Point reach{};            // Of the farthest partner, along each axis.
  Axes periodic = 0;
};

// Refuses, with a call site, if there is none.
InferredGrids infer_grids(std::span<const recording::Recording> recordings);

// By the rule that gives the known ones. Refuses if none does.
Grid grid_for(Rank ranks, std::span<const Grid> known);

}  // namespace mupi::cli

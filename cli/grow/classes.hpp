// Ranks are of a class if they lie alike at the grid's edges. All of a class must make the same
// calls.
#pragma once

#include <map>
#include <span>
#include <vector>

#include "cli/grow/grid_inference.hpp"
#include "cli/grow/patterns.hpp"

namespace mupi::cli {

// A class in one recording.
struct Sample {
  std::vector<Rank> ranks;
  recording::Sequence patterns;
};

class Classes {
 public:
  // Refuses if ranks of a class differ, or if a recording lacks a class.
  Classes(std::span<const recording::Recording> recordings, const InferredGrids& inferred,
          Patterns& patterns);

  // Refuses a grid whose ranks would not all have a class.
  void check(const Grid& grid) const;
  [[nodiscard]] Point class_of(const Grid& grid, const Point& point) const;
  // The place in the recorded grid whose rank stands in for one of another grid. Inner ranks take
  // turns, so that the grown job has their variety of times.
  [[nodiscard]] Point stand_in(const Grid& recorded, const Grid& grid, const Point& point) const;

  // For each class, its sample in each recording.
  [[nodiscard]] const std::map<Point, std::vector<Sample>>& samples() const { return samples_; }

 private:
  // The pattern at which two ranks of a class part, if any do.
  std::optional<int> sort_ranks(const std::vector<std::vector<recording::Sequence>>& sequences);

  std::vector<Grid> grids_;
  Point margin_{};  // The ranks at each edge that have classes of their own.
  int period_ = 1;  // Two if odd and even ranks differ.
  std::map<Point, std::vector<Sample>> samples_;
};

}  // namespace mupi::cli

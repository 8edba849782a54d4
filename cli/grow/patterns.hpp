// A step's pattern is what is left of it without its rank, its sizes and the size of the job: peers
// are offsets on the grid, and communicators are axes. Ranks of a class have equal patterns, in all
// recordings.
#pragma once

#include <vector>

#include "cli/grow/grid.hpp"
#include "libmupi/recording/builder.hpp"

namespace mupi::cli {

class Patterns {
 public:
  // Of each rank's steps. Refuses one that has none.
  std::vector<recording::Sequence> of_ranks(const recording::Recording& recording,
                                            const Grid& grid);

  [[nodiscard]] const recording::Step& step(int pattern) const { return tables().steps[pattern]; }
  [[nodiscard]] const NamedSite& site(int pattern) const {
    return tables().sites[step(pattern).site];
  }

  // The step of the rank at that point, with the tables of `into`. `counts` are for its counts and
  // lists of counts, in order.
  recording::Step realise(int pattern, const Grid& grid, const Point& point,
                          const std::vector<recording::List>& counts,
                          recording::Builder& into) const;

 private:
  [[nodiscard]] const recording::Recording& tables() const { return builder_.so_far(); }

  recording::Builder builder_;
};

// A step's counts and lists of counts, in order, in units of its pattern's datatypes.
std::vector<recording::List> counts_of(const recording::Recording& recording,
                                       const recording::Step& step);

}  // namespace mupi::cli

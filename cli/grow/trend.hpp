// Carries a figure from the sizes of the recordings on to that of the grown job.
#pragma once

#include <optional>
#include <span>

#include "cli/grow/grid.hpp"

namespace mupi::cli {

// The figures are those on the known grids, of which the last is the largest.
class Trends {
 public:
  Trends(std::span<const Grid> known, const Grid& target) : known_(known), target_(target) {}

  // Of a size or a time, against its last figure. It is 1 if they all lie within the tolerance of
  // that.
  [[nodiscard]] double factor(std::span<const double> figures, double tolerance) const;
  // Of a loop's rounds. Nothing unless a law gives every known figure, and could have failed to.
  [[nodiscard]] std::optional<double> rounds(std::span<const double> figures) const;

 private:
  std::span<const Grid> known_;
  const Grid& target_;
};

}  // namespace mupi::cli

// A job's ranks as a grid, in row-major order.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "libmupi/comm/group.hpp"
#include "libmupi/recording/recording.hpp"

namespace mupi::cli {

inline constexpr std::size_t most_axes = 4;

// A place, or the way from one to another. It is zero along the axes that a grid lacks.
using Point = std::array<int, most_axes>;
// A bit for each axis along which a communicator's members differ.
using Axes = unsigned;

struct Grid {
  std::vector<int> sizes;

  [[nodiscard]] Rank ranks() const;
  [[nodiscard]] Axes all_axes() const { return (1U << sizes.size()) - 1; }
  [[nodiscard]] Point point_of(Rank rank) const;
  // Among those that differ only along the axes. A point off the grid wraps around.
  [[nodiscard]] int rank_at(const Point& point, Axes axes) const;
  // The shorter way along each axis, which may lead over an edge.
  [[nodiscard]] Point offset(Rank from, Rank to) const;

  [[nodiscard]] std::vector<int> sizes_along(Axes axes) const;
  // As a recording's list of members.
  [[nodiscard]] recording::List subgrid(Axes axes) const;
  // Nothing unless the group is a row, a plane or the like, in order.
  [[nodiscard]] std::optional<Axes> axes_of(const Group& group) const;

  // "4 x 4 x 4"
  [[nodiscard]] std::string text() const;
};

// Every way to lay out so many ranks, with at least two along each axis.
std::vector<Grid> grids_of(Rank ranks);

}  // namespace mupi::cli

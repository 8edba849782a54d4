#include "cli/grow/grid.hpp"

#include <absl/strings/str_join.h>

#include <functional>
#include <numeric>

#include "libmupi/recording/members.hpp"

namespace mupi::cli {
namespace {

bool has_axis(Axes axes, std::size_t axis) { return (axes >> axis & 1U) != 0; }

// NOLINTNEXTLINE(misc-no-recursion): once for each axis.
void complete_grids(const Grid& start, Rank left, std::vector<Grid>& grids) {
  for (int size = start.sizes.size() + 1 < most_axes ? 2 : left; size <= left; ++size) {
    if (left % size == 0) {
      Grid grid = start;
      grid.sizes.push_back(size);
      if (size == left) {
        grids.push_back(grid);
      } else {
        complete_grids(grid, left / size, grids);
      }
    }
  }
}

}  // namespace

Rank Grid::ranks() const { return std::reduce(sizes.begin(), sizes.end(), 1, std::multiplies()); }

Point Grid::point_of(Rank rank) const {
  Point point{};
  for (std::size_t axis = sizes.size(); axis-- > 0; rank /= sizes[axis]) {
    point.at(axis) = rank % sizes[axis];
  }
  return point;
}

int Grid::rank_at(const Point& point, Axes axes) const {
  int rank = 0;
  for (std::size_t axis = 0; axis < sizes.size(); ++axis) {
    if (const int size = sizes[axis]; has_axis(axes, axis)) {
      rank = (rank * size) + ((point.at(axis) % size + size) % size);
    }
  }
  return rank;
}

Point Grid::offset(Rank from, Rank to) const {
  const Point start = point_of(from);
  Point way = point_of(to);
  for (std::size_t axis = 0; axis < sizes.size(); ++axis) {
    int& step = way.at(axis) -= start.at(axis);
    if (2 * std::abs(step) > sizes[axis]) {
      step += step < 0 ? sizes[axis] : -sizes[axis];
    }
  }
  return way;
}

std::vector<int> Grid::sizes_along(Axes axes) const {
  std::vector<int> along;
  for (std::size_t axis = 0; axis < sizes.size(); ++axis) {
    if (has_axis(axes, axis)) {
      along.push_back(sizes[axis]);
    }
  }
  return along;
}

// Neighbouring axes become one, so that the whole job is a single run.
recording::List Grid::subgrid(Axes axes) const {
  recording::List list{static_cast<int>(recording::Members::subgrid)};
  int stride = ranks();
  for (std::size_t axis = 0; axis < sizes.size(); ++axis) {
    stride /= sizes[axis];
    if (has_axis(axes, axis) && axis > 0 && has_axis(axes, axis - 1)) {
      list.back() *= sizes[axis];
      list[list.size() - 2] = stride;
    } else if (has_axis(axes, axis)) {
      list.insert(list.end(), {stride, sizes[axis]});
    }
  }
  return list;
}

std::optional<Axes> Grid::axes_of(const Group& group) const {
  const Point first = point_of(group.world_rank(0));
  const Point last = point_of(group.world_rank(group.size() - 1));
  Axes axes = 0;
  for (std::size_t axis = 0; axis < sizes.size(); ++axis) {
    axes |= first.at(axis) != last.at(axis) ? 1U << axis : 0;
  }
  const GroupPtr expected = recording::group_of(subgrid(axes), group.world_rank(0), ranks());
  return expected.get() == &group ? std::optional(axes) : std::nullopt;
}

std::string Grid::text() const { return absl::StrJoin(sizes, " x "); }

std::vector<Grid> grids_of(Rank ranks) {
  std::vector<Grid> grids;
  complete_grids({}, ranks, grids);
  return grids;
}

}  // namespace mupi::cli

#include "cli/grow/classes.hpp"

#include <algorithm>

#include "cli/grow/walk.hpp"
#include "cli/support/failure.hpp"

namespace mupi::cli {

Classes::Classes(std::span<const recording::Recording> recordings, const InferredGrids& inferred,
                 Patterns& patterns)
    : grids_(inferred.grids) {
  for (std::size_t axis = 0; axis < grids_.back().sizes.size(); ++axis) {
    const int size = grids_.back().sizes[axis];
    const bool is_fixed =
        std::ranges::all_of(grids_, [&](const Grid& grid) { return grid.sizes[axis] == size; });
    margin_.at(axis) = is_fixed ? size : std::max(inferred.reach.at(axis), 1);
  }
  std::vector<std::vector<recording::Sequence>> sequences(recordings.size());
  for (std::size_t place = 0; place < recordings.size(); ++place) {
    sequences[place] = patterns.of_ranks(recordings[place], grids_[place]);
  }
  if (sort_ranks(sequences)) {
    period_ = 2;
    if (const std::optional<int> pattern = sort_ranks(sequences)) {
      refuse_growth(
          patterns.site(*pattern),
          "ranks that lie alike in the grid make different calls there, or give other tags");
    }
  }
  std::ranges::for_each(grids_, [this](const Grid& grid) { check(grid); });
}

std::optional<int> Classes::sort_ranks(
    const std::vector<std::vector<recording::Sequence>>& sequences) {
  samples_.clear();
  for (std::size_t place = 0; place < grids_.size(); ++place) {
    const Grid& grid = grids_[place];
    for (Rank rank = 0; rank < grid.ranks(); ++rank) {
      const recording::Sequence& own = sequences[place][rank];
      Sample& sample = samples_.try_emplace(class_of(grid, grid.point_of(rank)), grids_.size())
                           .first->second[place];
      if (sample.ranks.empty()) {
        sample.patterns = own;
      } else if (own != sample.patterns) {
        const auto [one, other] = std::ranges::mismatch(own, sample.patterns);
        return one != own.end() ? *one : *other;
      }
      sample.ranks.push_back(rank);
    }
  }
  return std::nullopt;
}

void Classes::check(const Grid& grid) const {
  const Grid& largest = grids_.back();
  for (std::size_t axis = 0; axis < grid.sizes.size(); ++axis) {
    const int size = grid.sizes[axis];
    const int margin = margin_.at(axis);
    if (margin == largest.sizes[axis]) {
      if (size != margin) {
        fail(ExitCode::failure,
             "cannot grow to a grid of {}: every recording has {} ranks along its axis {}",
             grid.text(), margin, axis + 1);
      }
    } else if (size < (2 * margin) + period_) {
      fail(ExitCode::failure,
           "cannot grow with a grid of {}: it needs {} ranks along its axis {}, for both edges and "
           "the inside",
           grid.text(), (2 * margin) + period_, axis + 1);
    } else if ((size - largest.sizes[axis]) % period_ != 0) {
      fail(ExitCode::failure,
           "cannot grow with grids of {} and {}: odd and even ranks make different calls, so an "
           "axis must be even in all, or odd in all",
           largest.text(), grid.text());
    }
  }
}

Point Classes::class_of(const Grid& grid, const Point& point) const {
  Point zones = point;
  for (std::size_t axis = 0; axis < grid.sizes.size(); ++axis) {
    const int margin = margin_.at(axis);
    if (int& zone = zones.at(axis); zone >= margin) {
      zone = zone >= grid.sizes[axis] - margin ? zone - grid.sizes[axis]
                                               : margin + ((zone - margin) % period_);
    }
  }
  return zones;
}

Point Classes::stand_in(const Grid& recorded, const Grid& grid, const Point& point) const {
  Point place = class_of(grid, point);
  for (std::size_t axis = 0; axis < grid.sizes.size(); ++axis) {
    const int margin = margin_.at(axis);
    if (place.at(axis) < 0) {
      place.at(axis) += recorded.sizes[axis];
    } else if (place.at(axis) >= margin) {
      const int inside = (recorded.sizes[axis] - (2 * margin)) / period_ * period_;
      place.at(axis) = margin + ((point.at(axis) - margin) % inside);
    }
  }
  return place;
}

}  // namespace mupi::cli

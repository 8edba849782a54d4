#include "cli/grow/growth.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "cli/grow/extension.hpp"
#include "cli/grow/walk.hpp"
#include "cli/support/failure.hpp"
#include "libmupi/machine/level.hpp"

namespace mupi::cli {
namespace {

using recording::List;
using recording::Recording;

// Builds a job in which each rank has the steps of a recorded one.
class GrownJob {
 public:
  GrownJob(std::span<const Recording> recordings, std::span<const Grid> known,
           const Classes& classes, const Patterns& patterns, const Grid& grid, bool is_check)
      : recording_(recordings.back()),
        sample_(recordings.size() - 1),
        recorded_(known[sample_]),
        classes_(classes),
        patterns_(patterns),
        grid_(grid),
        trends_(known.first(recordings.size()), grid),
        extension_(recordings, classes, patterns, trends_, is_check) {}

  [[nodiscard]] Words trends() const {
    return {extension_.trends().begin(), extension_.trends().end()};
  }

  Recording build() {
    std::vector<std::optional<std::pair<int, int>>> made(recording_.ranks());
    for (Rank rank = 0; rank < grid_.ranks(); ++rank) {
      const Point point = grid_.point_of(rank);
      const Rank stand_in =
          recorded_.rank_at(classes_.stand_in(recorded_, grid_, point), recorded_.all_axes());
      auto& own = made[stand_in];
      if (!own) {
        own = copy_rank(stand_in, point);
      }
      builder_.add_rank(own->first, own->second);
    }
    for (const recording::Warning& warning : recording_.warnings) {
      builder_.add(recording::Warning{warning.doubt, builder_.add(recording_.sites[warning.site])});
    }
    return std::move(builder_).finish(recording_.origin);
  }

 private:
  // A factor that stands alone is for all counts.
  [[nodiscard]] std::vector<List> grown_counts(int step, const std::vector<double>& factors) const {
    std::vector<List> all = counts_of(recording_, recording_.steps[step]);
    for (std::size_t list = 0; list < all.size(); ++list) {
      for (int& count : all[list]) {
        const double grown = std::round(count * factors[std::min(list, factors.size() - 1)]);
        if (grown > std::numeric_limits<int>::max()) {
          refuse_growth(recording_.sites[recording_.steps[step].site],
                        "its count would not fit in an int");
        }
        count = static_cast<int>(grown);
      }
    }
    return all;
  }

  // All ranks with this stand-in have their peers at the same distances, so they share its steps.
  std::pair<int, int> copy_rank(Rank stand_in, const Point& point) {
    const Point rank_class = classes_.class_of(grid_, point);
    const Extension::Steps& steps = extension_.of(rank_class);
    const recording::Sequence& patterns = classes_.samples().at(rank_class)[sample_].patterns;
    std::map<std::tuple<int, int, std::vector<double>>, int> known;
    recording::Sequence sequence;
    recording::Timing timing;
    for (const std::size_t place : steps.places) {
      const int step = recording_.sequence(stand_in)[place];
      const std::vector<double>& factors = steps.count_factors[place];
      const auto [entry, is_new] = known.try_emplace({step, patterns[place], factors});
      if (is_new) {
        entry->second = builder_.add(patterns_.realise(patterns[place], grid_, point,
                                                       grown_counts(step, factors), builder_));
      }
      sequence.push_back(entry->second);
      const std::int64_t time = recording_.timing(stand_in)[place];
      const double factor = steps.time_factors[place];
      timing.push_back(
          factor == 1 ? time
                      : saturated_picoseconds(static_cast<double>(time) * factor).in_picoseconds());
    }
    return {builder_.add_sequence(std::move(sequence)), builder_.add_timing(std::move(timing))};
  }

  const Recording& recording_;
  std::size_t sample_;
  const Grid& recorded_;
  const Classes& classes_;
  const Patterns& patterns_;
  const Grid& grid_;
  Trends trends_;
  Extension extension_;
  recording::Builder builder_;
};

}  // namespace

Growth grow(std::span<const Recording> recordings, Rank ranks, const std::optional<Grid>& given) {
  const InferredGrids inferred = infer_grids(recordings);
  const std::span<const Grid> known = inferred.grids;
  Patterns patterns;
  const Classes classes(recordings, inferred, patterns);
  const Grid grid = given ? *given : grid_for(ranks, known);
  if (grid.sizes.size() != known.back().sizes.size()) {
    refuse("--grid {} has other axes than the recorded {}", grid.text(), known.back().text());
  }
  classes.check(grid);
  GrownJob job(recordings, known, classes, patterns, grid, false);
  GrownJob check(recordings.first(recordings.size() - 1), known, classes, patterns, known.back(),
                 true);
  return {job.build(), check.build(), grid, inferred.periodic, classes.samples().size(),
          job.trends()};
}

}  // namespace mupi::cli

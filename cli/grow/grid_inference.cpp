#include "cli/grow/grid_inference.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <tuple>

#include "cli/grow/walk.hpp"
#include "cli/support/failure.hpp"
#include "libmupi/comm/cartesian.hpp"
#include "libmupi/support/counted.hpp"

namespace mupi::cli {
namespace {

using recording::Recording;
using recording::Role;

constexpr int longest_reach = 4;

// What a recording shows of its grid, each with a site that shows it.
struct Survey {
  std::map<int, std::set<std::pair<Rank, Rank>>> pairs_by_site;
  std::map<GroupPtr, int> groups;
  std::map<std::pair<GroupPtr, std::vector<int>>, int> declared_grids;
};

Survey survey_of(const Recording& recording) {
  Survey survey;
  Walker walker(recording);
  for (Rank rank = 0; rank < recording.ranks(); ++rank) {
    std::set<std::pair<int, const Group*>> seen;
    walker.walk(rank, [&](const WalkedStep& walked) {
      const recording::Step& step = walked.step;
      if (!seen.emplace(walked.number, walked.subject.group.get()).second) {
        return;
      }
      for (const Rank peer : walker.peers_of(walked, rank)) {
        survey.pairs_by_site[step.site].emplace(rank, peer);
      }
      if (walked.made != nullptr && !walked.made->is_node) {
        survey.groups.emplace(walked.made->group, step.site);
      }
      if (step.form->find(Role::dimensions)) {
        std::vector<int> sizes = recording.lists[step.value(Role::dimensions)];
        std::erase(sizes, 1);
        survey.declared_grids.emplace(std::pair(walked.subject.group, sizes), step.site);
      }
    });
  }
  return survey;
}

// How a job looks on a grid. It is the same at every size on the right one. The simplest is least.
struct Likeness {
  int reach = 0;
  std::size_t directions = 0;
  std::size_t axes = 0;
  std::set<Point> offsets{};
  std::set<Axes> groups{};

  auto operator<=>(const Likeness&) const = default;
};

int length_of(const Point& offset) {
  return std::abs(std::ranges::max(offset, {}, [](int step) { return std::abs(step); }));
}

std::optional<Likeness> likeness_on(const Grid& grid, const Survey& survey) {
  Likeness likeness{.axes = grid.sizes.size()};
  for (const auto& [site, pairs] : survey.pairs_by_site) {
    for (const auto& [from, to] : pairs) {
      const Point offset = grid.offset(from, to);
      likeness.reach = std::max(likeness.reach, length_of(offset));
      if (likeness.reach > longest_reach) {
        return std::nullopt;
      }
      likeness.offsets.insert(offset);
    }
  }
  likeness.directions = likeness.offsets.size();
  for (const auto& [group, site] : survey.groups) {
    const std::optional<Axes> axes = grid.axes_of(*group);
    if (!axes) {
      return std::nullopt;
    }
    likeness.groups.insert(*axes);
  }
  for (const auto& [declared, site] : survey.declared_grids) {
    const std::optional<Axes> axes = grid.axes_of(*declared.first);
    if (!axes || grid.sizes_along(*axes) != declared.second) {
      return std::nullopt;
    }
  }
  return likeness;
}

using Candidates = std::map<Likeness, Grid>;

Candidates candidates_of(const Survey& survey, Rank ranks) {
  Candidates candidates;
  for (const Grid& grid : grids_of(ranks)) {
    if (std::optional<Likeness> likeness = likeness_on(grid, survey)) {
      candidates.emplace(std::move(*likeness), grid);
    }
  }
  return candidates;
}

// The most ranks that one rank has for partners, or that have it for one.
std::pair<Rank, std::size_t> busiest_of(const std::set<std::pair<Rank, Rank>>& pairs) {
  std::map<Rank, std::set<Rank>> partners;
  for (const auto& [from, to] : pairs) {
    partners[from].insert(to);
    partners[to].insert(from);
  }
  const auto busiest =
      std::ranges::max_element(partners, {}, [](const auto& entry) { return entry.second.size(); });
  return {busiest->first, busiest->second.size()};
}

[[noreturn]] void explain_lack_of_grid(const Recording& recording, const Survey& survey,
                                       const Recording& smallest) {
  const Rank ranks = recording.ranks();
  const std::vector<Grid> grids = grids_of(ranks);
  for (const auto& [group, site] : survey.groups) {
    const auto fits = [&members = *group](const Grid& grid) {
      return grid.axes_of(members).has_value();
    };
    if (std::ranges::none_of(grids, fits)) {
      refuse_growth(recording.sites[site],
                    "its members are no row, plane or whole of a grid of ranks, in order");
    }
  }
  std::optional<int> worst;
  std::size_t most_distances = 0;
  for (const auto& [site, pairs] : survey.pairs_by_site) {
    if (const auto [rank, partners] = busiest_of(pairs);
        std::cmp_greater_equal(partners, ranks - 1) &&
        std::ssize(pairs) <= 2 * std::int64_t{ranks}) {
      refuse_growth(
          recording.sites[site],
          fmt::format("rank {} deals with all others there, as a manager does with its workers",
                      rank));
    }
    std::set<int> distances;
    for (const auto& [from, to] : pairs) {
      distances.insert(to - from);
    }
    if (distances.size() > most_distances) {
      most_distances = distances.size();
      worst = site;
    }
  }
  const std::string sizes =
      fmt::format("on {} and on {}", with_commas(smallest.ranks()), counted(ranks, "rank"));
  if (const Candidates own = candidates_of(survey, ranks); !own.empty()) {
    const auto& [likeness, grid] = *own.begin();
    const int least = (2 * likeness.reach) + 1;
    if (std::ranges::min(grid.sizes) >= least &&
        smallest.ranks() < std::pow(least, likeness.axes)) {
      fail(ExitCode::failure, "cannot grow from {}: a grid like {} needs {} along each axis",
           counted(smallest.ranks(), "rank"), grid.text(), least);
    }
  }
  if (worst) {
    refuse_growth(
        recording.sites[*worst],
        fmt::format(
            "its partners form an irregular graph, as no grid has the same near neighbours {}",
            sizes));
  }
  if (!survey.groups.empty()) {
    refuse_growth(recording.sites[survey.groups.begin()->second],
                  fmt::format("no grid has the same rows and columns {}", sizes));
  }
  fail(ExitCode::failure, "cannot grow: no grid fits the job {}", sizes);
}

void note_edges(const Survey& survey, InferredGrids& inferred) {
  const Grid& grid = inferred.grids.back();
  for (const auto& [site, pairs] : survey.pairs_by_site) {
    for (const auto& [from, to] : pairs) {
      const Point offset = grid.offset(from, to);
      for (std::size_t axis = 0; axis < most_axes; ++axis) {
        inferred.reach.at(axis) = std::max(inferred.reach.at(axis), std::abs(offset.at(axis)));
        const bool wraps =
            grid.point_of(from).at(axis) + offset.at(axis) != grid.point_of(to).at(axis);
        inferred.periodic |= wraps ? 1U << axis : 0;
      }
    }
  }
}

// The axes that grow share the ranks as MPI_Dims_create would, in the order that they have so far.
std::optional<Grid> balanced_grid(Rank ranks, Grid grid, std::vector<std::size_t> growing) {
  std::ranges::stable_sort(growing, std::greater(),
                           [&](std::size_t axis) { return grid.sizes[axis]; });
  for (const std::size_t axis : growing) {
    grid.sizes[axis] = 1;
  }
  if (ranks % grid.ranks() != 0) {
    return std::nullopt;
  }
  std::vector<int> sizes(growing.size());
  choose_grid(ranks / grid.ranks(), sizes);
  for (std::size_t place = 0; place < growing.size(); ++place) {
    grid.sizes[growing[place]] = sizes[place];
  }
  return grid;
}

std::optional<Grid> proportional_grid(Rank ranks, Grid grid,
                                      const std::vector<std::size_t>& growing) {
  const double factor =
      std::pow(1.0 * ranks / grid.ranks(), 1.0 / static_cast<double>(growing.size()));
  for (const std::size_t axis : growing) {
    grid.sizes[axis] = static_cast<int>(std::lround(grid.sizes[axis] * factor));
  }
  const double product =
      std::accumulate(grid.sizes.begin(), grid.sizes.end(), 1.0, std::multiplies());
  return product == ranks ? std::optional(grid) : std::nullopt;
}

}  // namespace

InferredGrids infer_grids(std::span<const Recording> recordings) {
  std::vector<Candidates> all;
  Survey survey;
  for (const Recording& recording : recordings) {
    survey = survey_of(recording);
    all.push_back(candidates_of(survey, recording.ranks()));
  }
  for (const auto& [likeness, largest] : all.back()) {
    InferredGrids inferred;
    for (const Candidates& candidates : all) {
      if (const auto found = candidates.find(likeness); found != candidates.end()) {
        inferred.grids.push_back(found->second);
      }
    }
    if (inferred.grids.size() == all.size()) {
      note_edges(survey, inferred);
      return inferred;
    }
  }
  explain_lack_of_grid(recordings.back(), survey, recordings.front());
}

Grid grid_for(Rank ranks, std::span<const Grid> known) {
  std::vector<std::size_t> growing;
  for (std::size_t axis = 0; axis < known.back().sizes.size(); ++axis) {
    if (std::ranges::any_of(known, [&](const Grid& grid) {
          return grid.sizes[axis] != known.back().sizes[axis];
        })) {
      growing.push_back(axis);
    }
  }
  const auto by_rule = [&](const auto& rule) {
    const bool gives_known = std::ranges::all_of(known, [&](const Grid& grid) {
      const std::optional<Grid> given = rule(grid.ranks(), known.back(), growing);
      return given && given->sizes == grid.sizes;
    });
    return gives_known ? rule(ranks, known.back(), growing) : std::nullopt;
  };
  for (const std::optional<Grid>& grid : {by_rule(proportional_grid), by_rule(balanced_grid)}) {
    if (grid) {
      return *grid;
    }
  }
  refuse("no rule leads from grids of {} and {} to one of {}; give it with --grid",
         known.front().text(), known.back().text(), counted(ranks, "rank"));
}

}  // namespace mupi::cli

#include "cli/grow/trend.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

namespace mupi::cli {
namespace {

// Of the rounds of a solver, which no law gives exactly.
constexpr double most_misfit = 0.03;
// Two figures fit any line, so there only one with such small whole terms is believed.
constexpr double largest_term = 4;

// The figure, or its logarithm, is a straight line in some measure of the grid.
struct Law {
  std::function<double(const Grid&)> measure;
  bool is_power = false;
};

struct Fit {
  double slope;
  double intercept;
  double misfit;  // The worst, as a share of the figure.
  double prediction;
};

// The power comes first, as the law to take if several fit.
std::vector<Law> laws_for(const Grid& grid) {
  std::vector<Law> laws{
      {[](const Grid& each) { return std::log(each.ranks()); }, true},
      {[](const Grid& each) { return each.ranks(); }},
      {[](const Grid& each) { return std::bit_width(static_cast<unsigned>(each.ranks() - 1)); }},
      {[](const Grid& each) { return std::reduce(each.sizes.begin(), each.sizes.end()); }}};
  // NOLINTNEXTLINE(modernize-loop-convert): the index is for other grids.
  for (std::size_t axis = 0; axis < grid.sizes.size(); ++axis) {
    laws.push_back({[axis](const Grid& each) { return each.sizes[axis]; }});
  }
  return laws;
}

// Through the first figure and the last, so that those between them test it.
std::optional<Fit> fit(const Law& law, std::span<const Grid> known, std::span<const double> figures,
                       const Grid& target) {
  const double run = law.measure(known.back()) - law.measure(known.front());
  if (run == 0 || (law.is_power && std::ranges::min(figures) <= 0)) {
    return std::nullopt;
  }
  const auto height = [&](double figure) { return law.is_power ? std::log(figure) : figure; };
  const double slope = (height(figures.back()) - height(figures.front())) / run;
  const double intercept = height(figures.back()) - (slope * law.measure(known.back()));
  const auto at = [&](const Grid& grid) {
    const double line = intercept + (slope * law.measure(grid));
    return law.is_power ? std::exp(line) : line;
  };
  double misfit = 0;
  for (std::size_t place = 1; place + 1 < known.size(); ++place) {
    misfit = std::max(misfit,
                      std::abs(at(known[place]) - figures[place]) / std::max(figures[place], 1.0));
  }
  return Fit{slope, intercept, misfit, std::max(at(target), 0.0)};
}

std::optional<Fit> best_fit(std::span<const Grid> known, std::span<const double> figures,
                            const Grid& target) {
  std::optional<Fit> best;
  for (const Law& law : laws_for(target)) {
    if (const std::optional<Fit> each = fit(law, known, figures, target);
        each && (!best || each->misfit < best->misfit - 1e-9)) {
      best = each;
    }
  }
  return best;
}

}  // namespace

double Trends::factor(std::span<const double> figures, double tolerance) const {
  const auto [least, most] = std::ranges::minmax(figures);
  if (most <= least * (1 + tolerance) || figures.back() == 0) {
    return 1;
  }
  const std::optional<Fit> best = best_fit(known_, figures, target_);
  return best ? best->prediction / figures.back() : 1;
}

std::optional<double> Trends::rounds(std::span<const double> figures) const {
  if (figures.size() > 2) {
    const std::optional<Fit> best = best_fit(known_, figures, target_);
    return best && best->misfit <= most_misfit ? std::optional(std::round(best->prediction))
                                               : std::nullopt;
  }
  std::vector<Fit> simple;
  for (const Law& law : laws_for(target_)) {
    const std::optional<Fit> each = fit(law, known_, figures, target_);
    if (each && !law.is_power && each->slope == std::round(each->slope) &&
        std::max(std::abs(each->slope), std::abs(each->intercept)) <= largest_term) {
      simple.push_back(*each);
    }
  }
  const bool agree = std::ranges::all_of(
      simple, [&](const Fit& each) { return each.prediction == simple.front().prediction; });
  return !simple.empty() && agree ? std::optional(simple.front().prediction) : std::nullopt;
}

}  // namespace mupi::cli

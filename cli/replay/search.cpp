#include "cli/replay/search.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace mupi::cli {
namespace {

constexpr int most_trials = 40;
constexpr double stride = 8;  // Of the setting, while the time is not yet enclosed.

}  // namespace

double SettingSearch::time_at(double setting) {
  const auto found = known_.find(setting);
  return found != known_.end() ? found->second : known_[setting] = time_at_(setting);
}

std::optional<double> SettingSearch::find(double time, double tolerance, double guess) {
  const auto miss = [time](const auto& trial) { return std::abs(trial.second - time); };
  if (known_.empty()) {
    time_at(std::clamp(guess, least_, most_));
  }
  for (int trial = 0;
       trial < most_trials && miss(*std::ranges::min_element(known_, {}, miss)) > tolerance;
       ++trial) {
    const auto above =
        std::ranges::find_if(known_, [time](const auto& each) { return each.second > time; });
    if (above == known_.begin() || above == known_.end()) {
      const bool goes_up = above == known_.end();
      const double edge = goes_up ? known_.rbegin()->first : above->first;
      if (edge == (goes_up ? most_ : least_)) {
        return std::nullopt;
      }
      time_at(std::clamp(goes_up ? edge * stride : edge / stride, least_, most_));
      continue;
    }
    const auto [low, low_time] = *std::prev(above);
    const auto [high, high_time] = *above;
    if (high - low < high * 1e-6) {
      break;
    }
    // A chord finds a straight piece at once, and every third trial halves the span around a bend.
    time_at(low +
            ((high - low) * (trial % 3 == 2 ? 0.5 : (time - low_time) / (high_time - low_time))));
  }
  return std::ranges::min_element(known_, {}, miss)->first;
}

}  // namespace mupi::cli

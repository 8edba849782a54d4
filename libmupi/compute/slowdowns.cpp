#include "libmupi/compute/slowdowns.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace mupi::compute {
namespace {

constexpr std::size_t fewest_pairs = 3;
constexpr double least_difference_in_sharing = 0.3;
constexpr double widest_sharing_ratio = 2.5;  // Two threads halve a core, and little more.

// What a disturbance adds to a burst varies by this part, with what the other side is doing.
constexpr double variation = 0.4;

double varied(double factor, double direction) {
  return 1 + ((factor - 1) * (1 + (direction * variation)));
}

double without_sharing(double time, double part, double factor) {
  return time * (1 - (std::clamp(part, 0.0, 1.0) * (1 - (1 / factor))));
}

// The factor for which without_sharing() makes the two equal.
double sharing_ratio(const Burst& one, const Burst& other) {
  const bool in_order = one.sharing.part > other.sharing.part;
  const Burst& more = in_order ? one : other;
  const Burst& less = in_order ? other : one;
  const double shared = (more.time * more.sharing.part) - (less.time * less.sharing.part);
  const double alone = shared - (more.time - less.time);
  return alone <= 0 ? widest_sharing_ratio
                    : std::clamp(shared / alone, 1 / widest_sharing_ratio, widest_sharing_ratio);
}

}  // namespace

// Where the work itself varies, pairs scatter. The factor then stays near 1 until it stands out
// from their standard error.
void Slowdowns::Factor::add_pair(double ratio) {
  logarithms.add(std::log(ratio));
  if (logarithms.size() < fewest_pairs) {
    return;
  }
  decltype(logarithms)::Values storage;
  const std::span<const float> middle = logarithms.middle_half(storage);
  const double mean = std::reduce(middle.begin(), middle.end(), 0.0) / middle.size();
  const double error = (middle.back() - middle.front()) / std::sqrt(logarithms.size());
  value = mean > 0 ? std::exp(std::max(mean - (2 * error * error / mean), 0.0)) : 1;
}

// The newest that fits, or better one of the same rank.
template <class Fits>
Slowdowns::Candidate* Slowdowns::Side::find_partner(int rank, Fits fits) {
  Candidate* found = nullptr;
  for (std::size_t age = 1; age <= recent.size(); ++age) {
    Candidate& candidate = recent[(added - age) % recent.size()];
    if (fits(candidate)) {
      if (candidate.burst.rank == rank) {
        return &candidate;
      }
      found = found != nullptr ? found : &candidate;
    }
  }
  return found;
}

void Slowdowns::start_from(const Slowdowns& similar) {
  for (const bool cold : {false, true}) {
    sides_[cold].sharing.value = similar.sides_[cold].sharing.value;
  }
  cache_.value = similar.cache_.value;
}

void Slowdowns::learn(const Burst& burst) {
  Candidate own{.burst = burst, .free_for_sharing = true, .free_for_cache = true};
  Side& side = sides_[burst.cold];
  if (Candidate* partner = side.find_partner(burst.rank, [&](const Candidate& each) {
        const Sharing& other = each.burst.sharing;
        return each.free_for_sharing &&
               std::abs(other.part - burst.sharing.part) - other.error - burst.sharing.error >=
                   least_difference_in_sharing;
      })) {
    own.free_for_sharing = partner->free_for_sharing = false;
    side.sharing.add_pair(sharing_ratio(burst, partner->burst));
  }
  if (Candidate* partner = sides_[!burst.cold].find_partner(
          burst.rank, [](const Candidate& each) { return each.free_for_cache; })) {
    own.free_for_cache = partner->free_for_cache = false;
    const double ratio = on_own_core(burst) / on_own_core(partner->burst);
    cache_.add_pair(burst.cold ? ratio : 1 / ratio);
  }
  side.recent[side.added++ % side.recent.size()] = own;
}

std::optional<double> Slowdowns::sharing_factor(bool cold) const {
  return sides_[cold].sharing.value ? sides_[cold].sharing.value : sides_[!cold].sharing.value;
}

double Slowdowns::on_own_core(const Burst& burst) const {
  return without_sharing(burst.time, burst.sharing.part,
                         sharing_factor(burst.cold).value_or(burst.usual_sharing_factor));
}

Slowdowns::Correction Slowdowns::correct(const Burst& burst) const {
  const std::optional<double> sharing = sharing_factor(burst.cold);
  const double cache = burst.cold ? cache_factor() : 1;
  const auto bound = [&](double direction) {
    return without_sharing(burst.time, burst.sharing.part + (direction * burst.sharing.error),
                           varied(sharing.value_or(burst.usual_sharing_factor), direction)) /
           varied(cache, direction);
  };
  const double alone = on_own_core(burst);
  return {.on_own_core = alone,
          .likely = alone / cache,
          .possible = {.low = bound(1), .high = bound(-1)},
          .sharing_factor = sharing};
}

}  // namespace mupi::compute

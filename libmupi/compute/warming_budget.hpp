// Decides which turns start with a warmed cache. Warming may take a tenth of the computing, and
// whatever it saves: fetching a rank's data in order is often quicker than missing it line by line.
#pragma once

#include <algorithm>
#include <cstdint>
#include <random>

namespace mupi::compute {

// Of the turns that start at one site. Times are in nanoseconds.
struct WarmingAccount {
  void earn(double computed, double saved) { credit += (0.1 * computed) + saved; }

  double credit = 0;
  std::uint32_t warmings_on_trust = 0;
};

class WarmingBudget {
 public:
  // `computed` is all that the worker has charged so far. Warm and cold turns come mixed, and some
  // always stay cold, because what warming saves is learnt from such pairs.
  bool allows(WarmingAccount& account, double computed) {
    account.credit = std::min(account.credit, 16 * last_cost_);
    if (account.warmings_on_trust < most_on_trust) {
      // A class's first bursts have nothing to be judged by, so they are all warm.
      return spent_on_trust_ < first_trust + (further_trust * computed) &&
             (account.warmings_on_trust < most_on_trust / 2 || coin_() % 2 != 0);
    }
    return account.credit > 0 && coin_() % (account.credit > 8 * last_cost_ ? 64 : 2) != 0;
  }

  void spend(WarmingAccount& account, double cost) {
    // One that took far longer than the last was interrupted.
    last_cost_ = cost = last_cost_ != 0 ? std::min(cost, 4 * last_cost_) : cost;
    if (account.warmings_on_trust < most_on_trust) {
      ++account.warmings_on_trust;
      spent_on_trust_ += cost;
    } else {
      account.credit -= cost;
    }
  }

 private:
  // A site's first few warmings need no credit. All of those together may take so long from the
  // start, and this part of the computing.
  static constexpr std::uint32_t most_on_trust = 8;
  static constexpr double first_trust = 20e6;
  static constexpr double further_trust = 0.05;

  double spent_on_trust_ = 0;
  double last_cost_ = 0;
  std::minstd_rand coin_;
};

}  // namespace mupi::compute

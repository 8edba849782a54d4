// Sorts bursts into classes, by the call sites before and after them.
#pragma once

#include <cstdint>
#include <deque>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "libmupi/compute/burst_class.hpp"
#include "libmupi/compute/warming_budget.hpp"

namespace mupi::compute {

// A hash of a return address and a depth of the stack, which tells apart most callers of a wrapper.
using SiteKey = std::uint64_t;

// A site at which bursts start.
struct StartSite {
  SiteKey key = 0;
  SiteKey last_end = 0;
  BurstClass* last_class = nullptr;
  WarmingAccount warming{};
};

class BurstSites {
 public:
  explicit BurstSites(JobSize job) : job_(job), last_(&add_site(0)) {}

  StartSite& start(SiteKey key) { return last_->key == key ? *last_ : find_site(key); }
  BurstClass& class_of(StartSite& start, SiteKey end, int team) {
    return start.last_end == end && start.last_class != nullptr ? *start.last_class
                                                                : find_class(start, end, team);
  }

 private:
  StartSite& add_site(SiteKey key);
  StartSite& find_site(SiteKey key);
  BurstClass& find_class(StartSite& start, SiteKey end, int team);

  JobSize job_;
  std::deque<StartSite> sites_;
  std::deque<BurstClass> classes_;
  absl::flat_hash_map<SiteKey, StartSite*> by_key_;
  absl::flat_hash_map<std::pair<SiteKey, SiteKey>, BurstClass*> by_keys_;
  absl::flat_hash_map<SiteKey, BurstClass*> newest_by_end_;
  StartSite* last_;
};

}  // namespace mupi::compute

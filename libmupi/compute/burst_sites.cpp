#include "libmupi/compute/burst_sites.hpp"

#include <algorithm>
#include <climits>

namespace mupi::compute {
namespace {

// A deep recursion makes ever new sites. Past this many, they join the ones that are there.
constexpr std::size_t most_classes = 16384;

}  // namespace

StartSite& BurstSites::add_site(SiteKey key) {
  return *(by_key_[key] = &sites_.emplace_back(StartSite{.key = key}));
}

StartSite& BurstSites::find_site(SiteKey key) {
  if (const auto known = by_key_.find(key); known != by_key_.end()) {
    last_ = known->second;
  } else {
    last_ = sites_.size() < most_classes ? &add_site(key) : &sites_.front();
  }
  return *last_;
}

BurstClass& BurstSites::find_class(StartSite& start, SiteKey end, int team) {
  start.last_end = end;
  if (const auto known = by_keys_.find({start.key, end}); known != by_keys_.end()) {
    return *(start.last_class = known->second);
  }
  const auto similar = newest_by_end_.find(end);
  const bool has_similar = similar != newest_by_end_.end();
  if (classes_.size() >= most_classes) {
    return *(start.last_class = has_similar ? similar->second : &classes_.front());
  }
  const auto times_team = [team](int ranks) {
    return static_cast<int>(std::min<std::int64_t>(std::int64_t{ranks} * team, INT_MAX));
  };
  BurstClass& made = classes_.emplace_back(
      JobSize{.ranks = times_team(job_.ranks), .local_ranks = times_team(job_.local_ranks)});
  if (has_similar) {
    made.start_from(*similar->second);
  }
  return *(start.last_class = by_keys_[{start.key, end}] = newest_by_end_[end] = &made);
}

}  // namespace mupi::compute

#include "libmupi/symbols/call_sites.hpp"

#include "libmupi/symbols/loaded_code.hpp"

namespace mupi {

[[gnu::noinline]] CallSites::Number CallSites::search(Site site) {
  const Number number = look_up(site);
  if (number != indirect) {
    return number;
  }
  site.second = callers_.find(__builtin_frame_address(0), [](Backtrace& walk) { walk.capture(); });
  return look_up(site);
}

CallSites::Number CallSites::look_up(Site site) {
  Recent& recent = recent_[site.second % recent_.size()];
  if (recent.site != site) {
    const auto [entry, is_new] = numbers_.try_emplace(site, indirect);
    if (is_new && (site.second == 0 || find_loaded_code(site.second).owner == CodeOwner::program)) {
      entry->second = static_cast<Number>(sites_.size());
      sites_.push_back(site);
    }
    recent = {.site = site, .number = entry->second};
  }
  return recent.number;
}

std::vector<NamedSite> CallSites::names() const {
  std::vector<NamedSite> names;
  names.reserve(sites_.size());
  for (const auto& [call, address] : sites_) {
    names.push_back({.call = call, .place = find_source_place(address)});
  }
  return names;
}

}  // namespace mupi

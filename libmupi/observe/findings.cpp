// Says in words what a profile shows.
#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "libmupi/observe/profile.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi {
namespace {

// A rank holds the others up if it computes this much longer, and they wait this share of the time.
constexpr double notable_excess = 0.1;
constexpr double notable_waiting = 0.02;

double share_of(TimeSum part, TimeSum whole) { return seconds_of(part) / seconds_of(whole); }

std::string percent_of(TimeSum part, TimeSum whole) {
  return readable_percent(share_of(part, whole));
}

std::string where_time_went(const TimeSplit& total) {
  using Part = std::pair<TimeSum, const char*>;
  std::array<Part, 3> parts{{{total.computing, "computing"},
                             {total.communicating, "communicating"},
                             {total.waiting, "waiting"}}};
  std::ranges::stable_sort(parts, std::greater(), &Part::first);
  return fmt::format("The ranks spend {} of their time {}, {} {} and {} {}.",
                     percent_of(parts[0].first, total.all()), parts[0].second,
                     percent_of(parts[1].first, total.all()), parts[1].second,
                     percent_of(parts[2].first, total.all()), parts[2].second);
}

std::string costliest_site(const SiteProfile& costliest, const TimeSplit& total) {
  const TimeSplit& time = costliest.figures.time;
  return fmt::format("The costliest call is {}: {} of all time, mostly {}.", costliest.site.text(),
                     percent_of(time.in_mpi(), total.all()),
                     time.waiting > time.communicating ? "waiting" : "communicating");
}

// Empty if no rank stands out, or only by time that may be the host's.
std::string slow_rank(const Profile& profile, const TimeSplit& total) {
  if (profile.ranks == 1 || share_of(total.waiting, total.all()) < notable_waiting) {
    return {};
  }
  const auto [time, sure, rank] = profile.slowest;
  const auto mean_of_others = [&](TimeSum all, Duration own) {
    return seconds_of(all - own.in_picoseconds()) / (profile.ranks - 1);
  };
  const double others = mean_of_others(total.computing, time);
  const double excess = std::min(time.in_seconds() - others,
                                 sure.in_seconds() - mean_of_others(profile.sure_computing, sure));
  if (excess <= notable_excess * others) {
    return {};
  }
  const auto waited_at = std::ranges::max_element(
      profile.sites, {}, [](const SiteProfile& each) { return each.figures.time.waiting; });
  return fmt::format(
      "Rank {} computes longest: {}, against a mean of {} for the others, which wait most in {}.",
      rank, readable_seconds(time.in_seconds()), readable_seconds(others), waited_at->site.text());
}

}  // namespace

std::vector<std::string> profile_findings(const Profile& profile) {
  const TimeSplit total = profile.total();
  if (total.all() == 0) {
    return {"No virtual time passed before or in a finished MPI call."};
  }
  std::vector<std::string> findings{where_time_went(total)};
  if (total.in_mpi() != 0) {
    findings.push_back(costliest_site(profile.sites.front(), total));
  }
  if (std::string slow = slow_rank(profile, total); !slow.empty()) {
    findings.push_back(std::move(slow));
  }
  return findings;
}

}  // namespace mupi

#include "libmupi/observe/profile.hpp"

#include <algorithm>
#include <functional>
#include <map>

namespace mupi {
namespace {

constexpr int most_time_bins = 1024;
constexpr int most_traffic_bins = 64;

void add_volumes(std::span<Volume> sums, std::span<const Volume> others) {
  for (std::size_t index = 0; index < sums.size(); ++index) {
    sums[index].add(others[index]);
  }
}

}  // namespace

void TimeSplit::add(const TimeSplit& other) {
  computing += other.computing;
  communicating += other.communicating;
  waiting += other.waiting;
}

void Extremes::add(Duration time, Rank rank) {
  if (least.rank < 0 || time < least.time || (time == least.time && rank < least.rank)) {
    least = {.time = time, .rank = rank};
  }
  if (most.rank < 0 || time > most.time || (time == most.time && rank < most.rank)) {
    most = {.time = time, .rank = rank};
  }
}

void Extremes::add(const Extremes& other) {
  if (other.least.rank >= 0) {
    add(other.least.time, other.least.rank);
    add(other.most.time, other.most.rank);
  }
}

void SlowestRank::add(const SlowestRank& other) {
  if (rank < 0 || other.sure > sure || (other.sure == sure && other.rank < rank)) {
    *this = other;
  }
}

void SiteFigures::add(const SiteFigures& other) {
  calls += other.calls;
  time.add(other.time);
  sent.add(other.sent);
  in_mpi_by_bin.resize(other.in_mpi_by_bin.size());
  std::ranges::transform(in_mpi_by_bin, other.in_mpi_by_bin, in_mpi_by_bin.begin(), std::plus());
}

Profile::Profile(Rank count)
    : ranks(count),
      bins(count, most_time_bins),
      by_bin(bins.count()),
      traffic_bins(count, most_traffic_bins),
      traffic(traffic_bins.count() * traffic_bins.count()) {}

void Profile::add(const Profile& other) {
  for (std::size_t bin = 0; bin < by_bin.size(); ++bin) {
    by_bin[bin].time.add(other.by_bin[bin].time);
    by_bin[bin].computing.add(other.by_bin[bin].computing);
  }
  communicating.add(other.communicating);
  waiting.add(other.waiting);
  slowest.add(other.slowest);
  sure_computing += other.sure_computing;
  add_volumes(by_size, other.by_size);
  add_volumes(traffic, other.traffic);

  std::map<NamedSite, SiteFigures> by_name;
  for (SiteProfile& own : sites) {
    by_name.emplace(std::move(own.site), std::move(own.figures));
  }
  for (const SiteProfile& added : other.sites) {
    by_name[added.site].add(added.figures);
  }
  sites.clear();
  for (auto& [site, figures] : by_name) {
    sites.push_back({.site = site, .figures = std::move(figures)});
  }
  std::ranges::stable_sort(sites, std::greater(),
                           [](const SiteProfile& each) { return each.figures.time.in_mpi(); });
}

TimeSplit Profile::total() const {
  TimeSplit sum;
  for (const BinProfile& bin : by_bin) {
    sum.add(bin.time);
  }
  return sum;
}

Extremes Profile::computing() const {
  Extremes extremes;
  for (const BinProfile& bin : by_bin) {
    extremes.add(bin.computing);
  }
  return extremes;
}

}  // namespace mupi

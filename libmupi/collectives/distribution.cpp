#include "libmupi/collectives/distribution.hpp"

#include <algorithm>
#include <cstdlib>

namespace mupi::collectives {
namespace {

Rank lowest_of(const Group::Run& run) { return std::min(run.first, run.at(run.count - 1)); }

// How many of the run's members have a world rank below the limit.
int members_below(const Group::Run& run, Rank limit) {
  const Rank lowest = lowest_of(run);
  return limit <= lowest ? 0
                         : std::min(((limit - lowest - 1) / std::abs(run.stride)) + 1, run.count);
}

std::vector<engine::WorkerId> hosts_of(const Group& group, const engine::Partition& partition) {
  std::vector<engine::WorkerId> hosts;
  for (const Group::Run& run : group.runs()) {
    for (int seen = 0; seen < run.count;) {
      const engine::WorkerId host = partition.owner(lowest_of(run) + (seen * std::abs(run.stride)));
      hosts.push_back(host);
      seen = members_below(run, partition.first(host + 1));
    }
  }
  std::ranges::sort(hosts);
  return {hosts.begin(), std::unique(hosts.begin(), hosts.end())};
}

}  // namespace

Distribution::Distribution(const Group& group, const engine::Engine& engine)
    : local_runs_(runs_on(group, engine.partition(), engine.self())),
      first_rank_(local_runs_.front().start),
      first_run_end_(first_rank_ + local_runs_.front().count),
      hosts_(hosts_of(group, engine.partition())),
      own_place_(
          static_cast<int>(std::ranges::lower_bound(hosts_, engine.self()) - hosts_.begin())) {
  for (const Group::Run& run : local_runs_) {
    first_indices_.push_back(local_count_);
    local_count_ += run.count;
  }
}

std::vector<Group::Run> Distribution::runs_on(const Group& group,
                                              const engine::Partition& partition,
                                              engine::WorkerId worker) {
  std::vector<Group::Run> parts;
  for (const Group::Run& run : group.runs()) {
    const int below = members_below(run, partition.first(worker));
    const int count = members_below(run, partition.first(worker + 1)) - below;
    if (count != 0) {
      const int skipped = run.stride > 0 ? below : run.count - below - count;
      parts.push_back({run.at(skipped), run.stride, count, run.start + skipped});
    }
  }
  return parts;
}

int Distribution::search(int rank) const {
  const auto run = std::ranges::upper_bound(local_runs_, rank, {}, &Group::Run::start) - 1;
  return first_indices_[run - local_runs_.begin()] + (rank - run->start);
}

void Distribution::wake_all(engine::Engine& engine, Time time, std::span<const Rank> except) const {
  for (const Group::Run& run : local_runs_) {
    const int together = run.stride == 1 && except.empty() ? run.count : 1;
    for (int index = 0; index < run.count; index += together) {
      if (!std::ranges::binary_search(except, run.at(index))) {
        engine.wake(run.at(index), time, together);
      }
    }
  }
}

}  // namespace mupi::collectives

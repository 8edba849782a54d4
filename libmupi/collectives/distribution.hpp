// Where a communicator's members are hosted: which of them on this worker, and which workers host
// any.
#pragma once

#include <span>
#include <vector>

#include "engine/engine.hpp"
#include "libmupi/comm/group.hpp"

namespace mupi::collectives {

class Distribution {
 public:
  Distribution(const Group& group, const engine::Engine& engine);

  // The parts of the group's runs that a worker hosts, in order of rank.
  static std::vector<Group::Run> runs_on(const Group& group, const engine::Partition& partition,
                                         engine::WorkerId worker);

  [[nodiscard]] int local_count() const { return local_count_; }
  // Numbers the local members from zero, in order of rank.
  [[nodiscard]] int local_index(int rank) const {
    return rank < first_run_end_ ? rank - first_rank_ : search(rank);
  }
  // Makes all local members ready, in order of rank, but for some world ranks, which are sorted.
  void wake_all(engine::Engine& engine, Time time, std::span<const Rank> except) const;

  [[nodiscard]] std::span<const engine::WorkerId> hosts() const { return hosts_; }
  // This worker's place among the hosts.
  [[nodiscard]] int own_place() const { return own_place_; }

 private:
  [[nodiscard]] int search(int rank) const;

  std::vector<Group::Run> local_runs_;
  std::vector<int> first_indices_;  // The local index of each run's first member.
  int first_rank_;
  int first_run_end_;
  int local_count_ = 0;
  std::vector<engine::WorkerId> hosts_;
  int own_place_;
};

}  // namespace mupi::collectives

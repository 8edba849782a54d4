// Which worker hosts which logical process. Each hosts one block of consecutive ids, so the map is
// computed, or at most a list of the blocks' bounds.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>

namespace mupi::engine {

using ProcessId = std::int32_t;
using WorkerId = std::int32_t;

class Partition {
 public:
  // Blocks that differ in size by at most one. There are never more workers than processes.
  static constexpr Partition over_workers(ProcessId processes, WorkerId workers) {
    const WorkerId used = std::min(workers, processes);
    return {processes, used, processes / used, processes % used};
  }
  // Blocks of the given size, of which the last may be short.
  static constexpr Partition in_blocks(ProcessId processes, ProcessId size) {
    return {processes, ((processes - 1) / size) + 1, std::min(size, processes), 0};
  }

  // Blocks of any sizes: the first process of each, and then the number of all. The bounds must
  // outlive the partition.
  static constexpr Partition between(std::span<const ProcessId> bounds) {
    Partition made(bounds.back(), static_cast<WorkerId>(bounds.size() - 1), 0, 0);
    made.bounds_ = bounds.data();
    return made;
  }

  [[nodiscard]] constexpr ProcessId processes() const { return processes_; }
  [[nodiscard]] constexpr WorkerId workers() const { return workers_; }
  [[nodiscard]] constexpr ProcessId largest_block() const {
    ProcessId largest = count(0);
    for (WorkerId worker = 1; bounds_ != nullptr && worker < workers_; ++worker) {
      largest = std::max(largest, count(worker));
    }
    return largest;
  }

  // Also defined for worker == workers(), where it gives processes().
  [[nodiscard]] constexpr ProcessId first(WorkerId worker) const {
    if (bounds_ != nullptr) [[unlikely]] {
      return bounds_[worker];
    }
    const std::int64_t start = (std::int64_t{worker} * block_) + std::min(worker, longer_blocks_);
    return static_cast<ProcessId>(std::min<std::int64_t>(start, processes_));
  }
  [[nodiscard]] constexpr ProcessId count(WorkerId worker) const {
    return first(worker + 1) - first(worker);
  }
  [[nodiscard]] constexpr WorkerId owner(ProcessId process) const {
    if (bounds_ != nullptr) [[unlikely]] {
      return static_cast<WorkerId>(std::upper_bound(bounds_, bounds_ + workers_, process) -
                                   bounds_ - 1);
    }
    return process < first(longer_blocks_) ? process / (block_ + 1)
                                           : (process - longer_blocks_) / block_;
  }

 private:
  constexpr Partition(ProcessId processes, WorkerId workers, ProcessId block, WorkerId longer)
      : processes_(processes), workers_(workers), block_(block), longer_blocks_(longer) {}

  ProcessId processes_;
  WorkerId workers_;
  ProcessId block_;
  WorkerId longer_blocks_;  // How many of the first blocks hold one more process.
  const ProcessId* bounds_ = nullptr;
};

}  // namespace mupi::engine

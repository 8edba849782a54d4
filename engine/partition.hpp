// Which worker hosts which logical process. Each hosts one block of consecutive ids, so the map is
// computed and never stored.
#pragma once

#include <algorithm>
#include <cstdint>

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

  [[nodiscard]] constexpr ProcessId processes() const { return processes_; }
  [[nodiscard]] constexpr WorkerId workers() const { return workers_; }
  [[nodiscard]] constexpr ProcessId largest_block() const { return count(0); }

  // Also defined for worker == workers(), where it gives processes().
  [[nodiscard]] constexpr ProcessId first(WorkerId worker) const {
    const std::int64_t start = (std::int64_t{worker} * block_) + std::min(worker, longer_blocks_);
    return static_cast<ProcessId>(std::min<std::int64_t>(start, processes_));
  }
  [[nodiscard]] constexpr ProcessId count(WorkerId worker) const {
    return first(worker + 1) - first(worker);
  }
  [[nodiscard]] constexpr WorkerId owner(ProcessId process) const {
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
};

}  // namespace mupi::engine

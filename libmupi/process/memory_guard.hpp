// Stops a run that cannot fit in the host's memory, early and with an estimate, before the kernel
// has to kill something.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "libmupi/process/host_memory.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class Faults;

class MemoryGuard final : public Service {
 public:
  explicit MemoryGuard(Simulation& simulation);

  // The guard checks between ranks, but one stretch of work can fill the memory. So a timer's
  // signal handler asks this, which allocates nothing.
  bool is_running_out();
  // After that, where it is safe to allocate: reports the fault, and stops the engine.
  void refuse_at_once() { refuse(exhaustion_text()); }
  std::string exhaustion_text();

 private:
  // This worker's memory when so many of its ranks had had their turn in a round.
  struct Sample {
    std::uint64_t ranks = 0;
    std::uint64_t bytes = 0;
  };
  struct Use {
    std::uint64_t own = 0;
    std::uint64_t total = 0;     // Of all the host's workers.
    std::uint64_t capacity = 0;  // What they may use together.
  };

  void progress() override;
  void check();
  Use measure();
  [[nodiscard]] bool is_exhausted(const Use& use) const;
  [[nodiscard]] std::optional<std::uint64_t> estimate(Sample now) const;
  [[nodiscard]] std::string refusal_text(std::uint64_t needed, std::uint64_t capacity,
                                         bool estimated) const;
  void refuse(std::string message);

  Simulation& simulation_;
  Faults& faults_;
  HostMemory host_;
  std::uint64_t sharers_;  // The workers of this host.
  std::uint64_t next_check_;
  std::uint64_t checked_bytes_ = 0;
  long page_faults_ = 0;
  std::uint64_t round_ = 0;
  std::vector<Sample> samples_;
};

}  // namespace mupi

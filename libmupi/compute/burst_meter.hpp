// Measures a worker's bursts, and says what each would have taken on an undisturbed core of its
// own. It gathers the facts that a burst's class needs for that: it probes the core, and spends a
// little time on running some bursts undisturbed, with a warm cache and on a core of their own.
#pragma once

#include <cstdint>

#include "libmupi/compute/allocations.hpp"
#include "libmupi/compute/burst_sites.hpp"
#include "libmupi/compute/burst_timer.hpp"
#include "libmupi/compute/compute_figures.hpp"
#include "libmupi/compute/core_probe.hpp"
#include "libmupi/compute/rank_memory.hpp"

namespace mupi::compute {

// Ranks are numbered among the worker's, and times are in nanoseconds.
class BurstMeter {
 public:
  BurstMeter(BurstTimer& timer, JobSize job, std::size_t cache_bytes);

  void start(int rank, SiteKey site) {
    site_ = &sites_.start(site);
    if (probe_.was_shared() && site_->last_class != nullptr && site_->last_class->needs_own_core())
        [[unlikely]] {
      wait_for_own_core();
    }
    if (rank != rank_ || has_waited_) {
      begin_turn(rank);
    }
    probes_ = {};
    allocations_go_to = listener_;
    if (!timer_.start()) [[unlikely]] {
      probe_.measure();
      timer_.take_checkpoint();
    }
  }
  // The timer has been stopped.
  Estimate finish(BurstTimer::Reading reading, SiteKey site, TeamPlace place) {
    BurstClass& bursts = sites_.class_of(*site_, site, place.size);
    if (!bursts.passes_as_tiny(reading.elapsed)) {
      return estimate(bursts, reading, place);
    }
    tiny_time_ += reading.cpu;
    return {.charge = reading.cpu, .on_own_core = reading.cpu, .in_cache = reading.cpu};
  }

  // These are for use during a burst. The first is for a signal handler.
  void sample_core();
  void note_allocation(const void* address, std::size_t bytes);

  RankMemory& memory() { return memory_; }
  // The burst was charged so much more than its estimate, or less, for what others showed.
  void amend(double time);
  [[nodiscard]] ComputeFigures figures() const;

 private:
  struct Probes {
    int all = 0;
    int shared = 0;
  };

  void wait_for_own_core();
  // A turn is a rank's bursts until another rank runs.
  void begin_turn(int rank);
  Sharing sharing_during(double time);
  Estimate estimate(BurstClass& bursts, BurstTimer::Reading reading, TeamPlace place);

  BurstTimer& timer_;
  BurstSites sites_;
  StartSite* site_;
  StartSite* turn_site_;
  int rank_ = -1;
  bool cold_ = false;
  bool is_warmed_ = false;
  bool has_waited_ = false;  // Meanwhile the other hardware thread has had the cache.
  BurstMeter* listener_ = nullptr;
  Probes probes_;
  double tiny_time_ = 0;
  CoreProbe probe_;
  RankMemory memory_;
  ComputeFigures figures_;
  double measured_time_ = 0;       // Of the classes whose sharing factor is known,
  double measured_if_shared_ = 0;  // and what they would take on a shared core.
  double waited_ = 0;
  WarmingBudget warming_;
};

}  // namespace mupi::compute

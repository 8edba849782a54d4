#include "engine/spinner.hpp"

#include <sys/resource.h>

#include <algorithm>

namespace mupi::engine {
namespace {

// The kernel's own chores are shorter.
constexpr std::uint64_t real_use = rough_ticks(300);
// A worker that has yielded waits out the other's turn, where a sleeper would be let in at once. So
// it only sleeps for this many times as long as it has lost.
constexpr std::uint64_t crowded_per_loss = 64;
constexpr std::uint64_t longest_crowded = rough_ticks(1'000'000);

long involuntary_switches() {
  rusage usage{};
  syscall(SYS_getrusage, RUSAGE_THREAD, &usage);
  return usage.ru_nivcsw;
}

}  // namespace

bool Spinner::offer_core() {
  const long switches = involuntary_switches();
  const std::uint64_t start = host_ticks();
  syscall(SYS_sched_yield);
  const std::uint64_t lost = host_ticks() - start;
  // Time lost without a switch went to the hypervisor.
  if (lost < real_use || involuntary_switches() == switches) {
    return false;
  }
  crowded_until_ = start + std::min(lost * crowded_per_loss, longest_crowded);
  return true;
}

void Spinner::relax() const {
  if (shares_cores_) {
    syscall(SYS_sched_yield);
  } else {
    pause_core();
  }
}

}  // namespace mupi::engine

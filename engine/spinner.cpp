#include "engine/spinner.hpp"

#include <sys/resource.h>

#include <algorithm>

namespace mupi::engine {
namespace {

// A yield that lasts this long ran another program; the kernel's housekeeping is shorter.
constexpr std::uint64_t real_use = rough_ticks(300);
// A worker that yields loses the other program's whole time slice, while one that sleeps preempts
// it on waking. So after such a loss it sleeps in place of yielding, for this many times the loss.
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

#include "mpi_shim/libc/signal_mask.hpp"

#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstring>

#include "absl/container/flat_hash_map.h"
#include "libmupi/process/workers.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/pending_signals.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/signals.hpp"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {
namespace {

using Mask = std::uint64_t;  // As the kernel has it.

Mask workers_mask = 0;
bool may_differ = false;  // The resident rank's, from that.
bool is_switching = false;

Mask exchange_mask(const Mask* wanted) {
  Mask former = 0;
  syscall(SYS_rt_sigprocmask, SIG_SETMASK, wanted, &former, sizeof(Mask));
  return former;
}

class MaskSwitch final : public engine::Swappable {
  void store(engine::ProcessId index) override {
    if (std::exchange(may_differ, false)) {
      if (const Mask own = exchange_mask(&workers_mask); own != workers_mask) {
        parked_[index] = own;
      }
    }
  }
  void discard(engine::ProcessId index) override {
    store(index);
    parked_.erase(index);
  }
  void load(engine::ProcessId index) override {
    if (const auto own = parked_.extract(index)) {
      exchange_mask(&own.mapped());
      may_differ = true;
    }
  }

  absl::flat_hash_map<engine::ProcessId, Mask> parked_;
};

sigset_t without_reserved(sigset_t signals) {
  for (int signal = first_reserved_signal(); is_reserved_signal(signal); ++signal) {
    sigdelset(&signals, signal);
  }
  // The simulator's own faults are handled while a rank's mask holds, and would kill if blocked.
  sigdelset(&signals, SIGSEGV);
  sigdelset(&signals, SIGBUS);
  return signals;
}

void note_change(int how, const sigset_t& signals) {
  may_differ = true;
  if (!std::exchange(is_switching, true)) {
    simulation().fibers().memory().attach(std::make_unique<MaskSwitch>());
  }
  // One that this rank holds back would otherwise end the worker as the next rank came.
  for (const int signal : signals_for_ranks) {
    if (how != SIG_UNBLOCK && sigismember(&signals, signal) == 1) {
      start_dispatching(signal, SA_RESTART);
    }
  }
}

Mask as_mask(const sigset_t& signals) {
  Mask mask = 0;
  std::memcpy(&mask, &signals, sizeof(mask));
  return mask;
}

sigset_t as_set(Mask mask) {
  sigset_t signals{};
  std::memcpy(&signals, &mask, sizeof(mask));
  return signals;
}

// The kernel has the main thread's mask. The others' only decide where a pending signal is handled.
int change_side_mask(Mask& mask, int how, const sigset_t* signals, sigset_t* former) {
  const Mask before = mask;
  if (signals != nullptr) {
    const Mask given = as_mask(*signals);
    mask = how == SIG_SETMASK ? given : (mask & ~given) | (how == SIG_BLOCK ? given : 0);
  }
  if (former != nullptr) {
    *former = as_set(before);
  }
  return 0;
}

}  // namespace

void keep_signal_mask() { workers_mask = exchange_mask(nullptr); }

std::uint64_t blocked_signals() {
  const ProgramThread* thread = own_side_thread();
  return thread != nullptr ? thread->blocked_signals : exchange_mask(nullptr);
}

sigset_t unblocked_signals() { return as_set(~blocked_signals()); }

#pragma GCC visibility push(default)
extern "C" {

int pthread_sigmask(int how, const sigset_t* signals, sigset_t* former) noexcept {
  const auto change = next<pthread_sigmask>("pthread_sigmask");
  if (ProgramThread* thread = own_side_thread()) {
    return change_side_mask(thread->blocked_signals, how, signals, former);
  }
  if (signals == nullptr || !in_program()) {
    return change(how, signals, former);
  }
  const sigset_t allowed = how == SIG_UNBLOCK ? *signals : without_reserved(*signals);
  note_change(how, allowed);
  const int error = change(how, &allowed, former);
  if (how != SIG_BLOCK && awaits_signals()) {
    deliver_signals();
  }
  return error;
}

int sigprocmask(int how, const sigset_t* signals, sigset_t* former) noexcept {
  const int error = pthread_sigmask(how, signals, former);
  errno = error != 0 ? error : errno;
  return error != 0 ? -1 : 0;
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

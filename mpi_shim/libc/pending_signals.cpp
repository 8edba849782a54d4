#include "mpi_shim/libc/pending_signals.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <string_view>
#include <vector>

#include "libmupi/process/workers.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/signal_mask.hpp"
#include "mpi_shim/libc/signals.hpp"
#include "mpi_shim/libc/timers.hpp"

namespace mupi::shim {
namespace {

using Counts = std::array<unsigned, signals_for_ranks.size()>;

std::array<std::atomic<unsigned>, signals_for_ranks.size()> arrivals;

struct PendingSignals {
  std::vector<siginfo_t> queue;
  Counts seen_arrivals{};
  std::uint64_t handled = 0;
};

Counts arrived() {
  Counts counts;
  std::ranges::copy(arrivals, counts.begin());
  return counts;
}

PendingSignals& up_to_date_signals() {
  PendingSignals& pending = *own_part<PendingSignals>();
  const Counts now = arrived();
  const Counts seen = std::exchange(pending.seen_arrivals, now);
  for (std::size_t index = 0; index < now.size(); ++index) {
    if (now[index] != seen[index]) {
      siginfo_t signal{};
      signal.si_signo = signals_for_ranks[index];
      add_pending_signal(signal);
    }
  }
  fire_due_timers();
  return pending;
}

// In these the rank is at its end, or may be in the midst of stdio or of the loader.
bool may_run_handlers(std::string_view call) {
  return call != "write" && call != "read" && call != "dlopen" && call != "exit" &&
         call != "end_run";
}

void deliver_after_call() {
  const char*& call = simulation().locals().call;
  const char* name = std::exchange(call, nullptr);
  if (awaits_signals() && may_run_handlers(name) && is_on_rank_stack()) {
    deliver_signals();
  }
  call = name;
}

}  // namespace

bool is_for_all_ranks(const siginfo_t& signal) {
  return (signal.si_code == SI_USER || signal.si_code == SI_QUEUE) &&
         std::ranges::count(signals_for_ranks, signal.si_signo) != 0;
}

void signal_all_ranks(int signal) {
  ++arrivals.at(std::ranges::find(signals_for_ranks, signal) - signals_for_ranks.begin());
  watch_calls();
}

void watch_calls() { simulation().service<ComputeClock>().after_each_call(deliver_after_call); }

bool add_pending_signal(const siginfo_t& signal) {
  std::vector<siginfo_t>& queue = own_part<PendingSignals>()->queue;
  const bool is_new = std::ranges::none_of(queue, [&](const siginfo_t& each) {
    return each.si_signo == signal.si_signo &&
           (signal.si_signo < SIGRTMIN ||
            (signal.si_code == SI_TIMER && each.si_timerid == signal.si_timerid));
  });
  if (is_new) {
    queue.push_back(signal);
  }
  return is_new;
}

bool awaits_signals() {
  const auto* pending = find_own_part<PendingSignals>();
  return has_running_timers() ||
         (pending != nullptr ? !pending->queue.empty() || pending->seen_arrivals != arrived()
                             : arrived() != Counts{});
}

// A handler may jump out of this, so nothing here needs to be destroyed.
void deliver_signals() {
  const int error = errno;
  while (!up_to_date_signals().queue.empty()) {
    const std::optional<siginfo_t> signal = take_pending_signal(unblocked_signals());
    if (!signal) {
      break;
    }
    own_part<PendingSignals>()->handled += has_handler(signal->si_signo) ? 1 : 0;
    act_on_signal(*signal);
  }
  errno = error;
}

std::uint64_t handled_signals() {
  const auto* pending = find_own_part<PendingSignals>();
  return pending != nullptr ? pending->handled : 0;
}

std::optional<siginfo_t> take_pending_signal(const sigset_t& wanted) {
  std::vector<siginfo_t>& queue = up_to_date_signals().queue;
  const auto found = std::ranges::find_if(
      queue, [&](const siginfo_t& each) { return sigismember(&wanted, each.si_signo) == 1; });
  if (found == queue.end()) {
    return std::nullopt;
  }
  const siginfo_t signal = *found;
  queue.erase(found);
  return signal;
}

#pragma GCC visibility push(default)
extern "C" {

// The kernel would keep a blocked signal for whichever rank came next.
int raise(int signal) noexcept {
  const sigset_t unblocked = in_program() ? unblocked_signals() : sigset_t{};
  if (!in_program() || sigismember(&unblocked, signal) != 0) {
    return next<::raise>("raise")(signal);
  }
  siginfo_t raised{};
  raised.si_signo = signal;
  raised.si_code = SI_TKILL;
  add_pending_signal(raised);
  return 0;
}

int sigpending(sigset_t* signals) noexcept {
  const int result = next<::sigpending>("sigpending")(signals);
  if (result == 0 && in_program() && awaits_signals()) {
    for (const siginfo_t& each : up_to_date_signals().queue) {
      sigaddset(signals, each.si_signo);
    }
  }
  return result;
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

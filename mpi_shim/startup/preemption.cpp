#include "mpi_shim/startup/preemption.hpp"

#include <cerrno>
#include <utility>

#include "libmupi/diagnose/host_timer.hpp"
#include "libmupi/diagnose/interruptions.hpp"
#include "libmupi/diagnose/suspension.hpp"
#include "libmupi/process/faults.hpp"
#include "mpi_shim/libc/pending_signals.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/spin_sampler.hpp"
#include "mpi_shim/threads/spinning.hpp"

namespace mupi::shim {
namespace {

constexpr std::int64_t tick_nanoseconds = 10'000'000;  // Of CPU time.
constexpr int ticks_a_turn = 50;

std::uint64_t switches_at_last_tick = 0;
int ticks_in_turn = 0;

// The rank is parked inside this handler. Only in the program's own code can it hold no lock that
// other ranks need.
void on_tick(int /*signal*/, siginfo_t* info, void* context) {
  if (take_spin_sample(*info, context) || !on_rank_thread() ||
      sample_running_thread(*info, context)) {
    return;
  }
  const int error = errno;
  simulation().service<ComputeClock>().sample_core();
  simulation().service<Interruptions>().check_limits(context);
  if (in_program() && awaits_signals() && interrupted_code(simulation()) == CodeOwner::program) {
    simulation().service<ComputeClock>().stop();
    simulation().service<ComputeClock>().start();
    deliver_signals();
  }
  const std::uint64_t switches = simulation().engine().counters().context_switches;
  ticks_in_turn =
      std::exchange(switches_at_last_tick, switches) == switches ? ticks_in_turn + 1 : 0;
  if (ticks_in_turn >= ticks_a_turn && in_program() && !is_left_to_watchdog() &&
      interrupted_code(simulation()) == CodeOwner::program) {
    simulation().service<ComputeClock>().stop();
    simulation().give_way();
    simulation().service<ComputeClock>().start();
  }
  errno = error;
}

}  // namespace

bool is_left_to_watchdog() {
  return simulation().config().compute == ComputeMode::none &&
         simulation().service<Faults>().first().has_value();
}

void start_preempting() {
  struct sigaction action{};
  action.sa_sigaction = on_tick;
  action.sa_flags = SA_SIGINFO | SA_RESTART | SA_NODEFER;
  sigaction(preemption_signal, &action, nullptr);
  // Never destroyed, since a forked child would delete a timer that it does not have.
  std::make_unique<HostTimer>(preemption_signal, CLOCK_THREAD_CPUTIME_ID)
      .release()
      ->start(tick_nanoseconds, tick_nanoseconds);
}

}  // namespace mupi::shim

#include "libmupi/diagnose/interruptions.hpp"

#include <algorithm>
#include <cerrno>

#include "engine/host_clock.hpp"
#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/diagnose/suspension.hpp"
#include "libmupi/diagnose/time_limit.hpp"
#include "libmupi/process/faults.hpp"
#include "libmupi/process/memory_guard.hpp"
#include "libmupi/process/workers.hpp"

namespace mupi {
namespace {

// A rank is not stopped inside libc, where it may hold stdio's locks, until so many tries have
// found it there. It is never stopped inside malloc, which the report needs.
constexpr int tries_before_stopping_in_libc = 100;
constexpr std::int64_t catching_nanoseconds = 1'000'000;
// A rank that fills the memory must be caught before it has used up the guard's reserve.
constexpr std::int64_t hurried_nanoseconds = 50'000;

// One Ctrl-C reaches a worker twice: from the terminal, and from the supervisor.
constexpr std::int64_t duplicate_nanoseconds = 500'000'000;

}  // namespace

Interruptions::Interruptions(Simulation& simulation)
    : simulation_(simulation),
      clock_(simulation.service<ComputeClock>()),
      faults_(simulation.service<Faults>()),
      memory_guard_(simulation.service<MemoryGuard>()),
      time_limit_(simulation.config().observation.time_limit ? &simulation.service<TimeLimit>()
                                                             : nullptr),
      timeout_(suspending_signal()),
      catching_(suspending_signal()) {}

void Interruptions::install() {
  struct sigaction action{};
  action.sa_sigaction = on_timer;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigaction(suspending_signal(), &action, nullptr);
  action.sa_handler = on_request;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction inherited{};
    if (sigaction(signal, nullptr, &inherited) == 0 && inherited.sa_handler != SIG_IGN) {
      sigaction(signal, &action, nullptr);
    }
  }

  const Config& config = simulation_.config();
  if (const auto timeout = config.observation.timeout) {
    const std::int64_t spent =
        config.launch_nanoseconds != 0 ? engine::host_nanoseconds() - config.launch_nanoseconds : 0;
    timeout_.start(std::max<std::int64_t>((timeout->in_picoseconds() / 1000) - spent, 1));
  }
}

void Interruptions::check_limits(void* context) {
  if (is_over_) {
    return;
  }
  if (!lacks_memory_ && memory_guard_.is_running_out()) {
    lacks_memory_ = true;
    catching_.start(hurried_nanoseconds);
  }
  if (time_limit_ != nullptr && simulation_.config().measures_compute() &&
      interrupted_code(simulation_) == CodeOwner::program) {
    time_limit_->check_computing_rank(context);
  }
}

void Interruptions::disarm() {
  is_over_ = true;
  timeout_.stop();
  catching_.stop();
}

void Interruptions::on_request(int signal) {
  const int saved_error = errno;
  auto& self = simulation().service<Interruptions>();
  const bool is_duplicate = self.requested_at_ != 0 &&
                            engine::host_nanoseconds() - self.requested_at_ < duplicate_nanoseconds;
  if (host_process_id() != self.worker_ || (self.is_over_ && !is_duplicate)) {
    leave_abruptly(exit_code_of_signal(signal));
  }
  if (!self.is_over_) {
    self.faults_.interrupt(signal);
    self.start_catching();
  }
  errno = saved_error;
}

void Interruptions::on_timer(int /*signal*/, siginfo_t* info, void* context) {
  const int saved_error = errno;
  auto& self = simulation().service<Interruptions>();
  if (self.is_over_) {
    return;
  }
  if (self.timeout_.sent(*info)) {
    self.faults_.interrupt(Faults::timed_out);
    self.start_catching();
  } else if (self.catching_.sent(*info)) {
    self.try_to_catch(context);
  }
  errno = saved_error;
}

void Interruptions::start_catching() {
  if (requested_at_ == 0) {
    requested_at_ = engine::host_nanoseconds();
    catching_.start(catching_nanoseconds);
  }
}

void Interruptions::try_to_catch(void* context) {
  const bool refuses = lacks_memory_ && !simulation_.engine().stopped();
  const bool is_last = ++tries_ > tries_before_stopping_in_libc && !interrupted_the_allocator();
  const CodeOwner owner = interrupted_code(simulation_);
  if (owner == CodeOwner::program || (owner == CodeOwner::runtime && is_last)) {
    clock_.stop();
    if (refuses) {
      memory_guard_.refuse_at_once();
    }
    faults_.stop_if_interrupted();
    abandon_signal_handler(context);
    suspend_running_rank(simulation_);
  }
  // A single try may land in the shim's malloc or in another signal's handler, which soon return.
  tries_in_simulator_ = owner == CodeOwner::runtime ? 0 : tries_in_simulator_ + 1;
  if (refuses && is_last && tries_in_simulator_ > tries_before_stopping_in_libc) {
    abandon_run(memory_guard_.exhaustion_text());  // The simulator cannot be suspended.
  }
  catching_.start(refuses ? hurried_nanoseconds : catching_nanoseconds);
}

}  // namespace mupi

#include "libmupi/diagnose/interruptions.hpp"

#include <algorithm>
#include <cerrno>

#include "engine/host_clock.hpp"
#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/diagnose/holding.hpp"
#include "libmupi/diagnose/time_limit.hpp"
#include "libmupi/process/faults.hpp"
#include "libmupi/process/memory_guard.hpp"
#include "libmupi/process/workers.hpp"

namespace mupi {
namespace {

// A rank that is found in libc may be in the midst of stdio. But after so many tries it is not
// coming back by itself, and libc will do, except for its allocator, which the report needs.
constexpr int tries_before_libc_will_do = 100;
constexpr std::int64_t catching_nanoseconds = 1'000'000;
// A rank that fills the memory must be caught before it has used up the guard's reserve.
constexpr std::int64_t hurried_nanoseconds = 50'000;

// One Ctrl-C reaches a worker twice: from the terminal, and from the supervisor.
constexpr std::int64_t echo_nanoseconds = 500'000'000;

}  // namespace

Interruptions::Interruptions(Simulation& simulation)
    : simulation_(simulation), timeout_(holding_signal()), catching_(holding_signal()) {}

void Interruptions::install() {
  struct sigaction action{};
  action.sa_sigaction = on_timer;
  action.sa_flags = SA_SIGINFO | SA_RESTART;
  sigaction(holding_signal(), &action, nullptr);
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
  if (!lacks_memory_ && simulation_.service<MemoryGuard>().is_running_out()) {
    lacks_memory_ = true;
    catching_.start(hurried_nanoseconds);
  }
  const Config& config = simulation_.config();
  if (config.observation.time_limit && config.measures_compute() &&
      interrupted_code() == CodeOwner::program) {
    simulation_.service<TimeLimit>().check_computing_rank(context);
  }
}

void Interruptions::stand_down() {
  is_over_ = true;
  timeout_.stop();
  catching_.stop();
}

void Interruptions::on_request(int signal) {
  const int saved_error = errno;
  auto& self = simulation().service<Interruptions>();
  const bool is_echo =
      self.requested_at_ != 0 && engine::host_nanoseconds() - self.requested_at_ < echo_nanoseconds;
  if (host_process_id() != self.worker_ || (self.is_over_ && !is_echo)) {
    leave_abruptly(exit_code_of_signal(signal));
  }
  if (!self.is_over_) {
    simulation().service<Faults>().interrupt(signal);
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
    simulation().service<Faults>().interrupt(Faults::timed_out);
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
  auto& guard = simulation_.service<MemoryGuard>();
  const bool refuses = lacks_memory_ && !simulation_.engine().stopped();
  const bool is_last = ++tries_ > tries_before_libc_will_do && !interrupted_the_allocator();
  const CodeOwner owner = interrupted_code();
  if (owner == CodeOwner::program || (owner == CodeOwner::runtime && is_last)) {
    simulation_.service<ComputeClock>().stop();
    if (refuses) {
      guard.refuse_at_once();
    }
    simulation_.service<Faults>().stop_if_interrupted();
    abandon_signal_handler(context);
    hold_running_rank();
  }
  if (refuses && is_last) {
    abandon_run(guard.exhaustion_text());  // The simulator's own work cannot be held.
  }
  catching_.start(refuses ? hurried_nanoseconds : catching_nanoseconds);
}

}  // namespace mupi

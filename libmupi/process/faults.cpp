#include "libmupi/process/faults.hpp"

#include <fmt/core.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <ctime>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/process/output.hpp"
#include "libmupi/process/progress.hpp"
#include "libmupi/process/workers.hpp"
#include "libmupi/support/readable.hpp"
#include "libmupi/symbols/caller_address.hpp"

namespace mupi {
namespace {

// A real job is not killed at once either. Ranks that leave the same collective a little later
// still get to print, and being a span of virtual time, this is the same on any workers.
constexpr std::int64_t grace_latencies = 16;

constexpr long watchdog_nanoseconds = 100'000'000;
constexpr int ticks_after_fault = 30;
constexpr int ticks_after_interruption = 15;

[[noreturn]] void leave_with_message(int descriptor, std::string_view message, int exit_code) {
  if (claim_error_report()) {
    erase_progress_line();
    write_fully(descriptor, as_our_lines(message));
  }
  leave_abruptly(exit_code);
}

}  // namespace

Fault Fault::with_details() const {
  Fault whole = *this;
  whole.message += details ? std::exchange(whole.details, {})() : "";
  return whole;
}

Faults::Faults(Simulation& simulation)
    : simulation_(simulation), output_(simulation.service<Output>()) {
  simulation.engine().handle(kinds::fault, *this);
  simulation.engine().watch(*this);
  struct sigaction action{};
  action.sa_sigaction = on_watchdog;
  action.sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK;
  sigaction(leave_signal(), &action, nullptr);
}

Faults::~Faults() { disarm(); }

void Faults::report(Fault fault) {
  if (first_ && !fault.precedes(*first_)) {
    return;
  }
  engine::Engine& engine = simulation_.engine();
  const Duration latency = engine.lookahead().remote;
  const Time cutoff = std::max(fault.time + (latency * grace_latencies),
                               std::min(engine.safe_time(), Time::limit()));
  // How far other ranks have run ahead depends on the workers, so their later lines are dropped
  // where the output must be reproducible.
  if (simulation_.config().compute == ComputeMode::none) {
    output_.cut_off(cutoff);
  }
  engine.schedule({.time = cutoff + latency, .kind = kinds::fault, .source = fault.rank});
  first_ = std::move(fault);
  start_watchdog();
}

void Faults::fire(const engine::Event& /*event*/) { simulation_.engine().stop(); }

void Faults::interrupt(int signal) {
  interruption_ = signal;
  start_watchdog();
}

Fault Faults::interruption() const {
  const int signal = interruption_;
  const Time time = std::min(simulation_.engine().safe_time(), Time::limit());
  if (signal != timed_out) {
    return {.time = time,
            .exit_code = exit_code_of_signal(signal),
            .kind = "interrupted",
            .message = fmt::format("interrupted: the run was ended by SIG{}", sigabbrev_np(signal)),
            .is_interruption = true};
  }
  const Duration timeout = simulation_.config().observation.timeout.value_or(Duration());
  return {.time = time,
          .exit_code = exit_code_of_limit,
          .kind = "timeout",
          .message = fmt::format("timeout: the run was stopped after {} of wall time",
                                 readable_seconds(timeout.in_seconds())),
          .is_interruption = true};
}

void Faults::stop_if_interrupted() {
  if (interruption_.load(std::memory_order_relaxed) == 0) [[likely]] {
    return;
  }
  if (!first_) {
    first_ = interruption();
  }
  simulation_.engine().stop();
}

void Faults::start_watchdog() {
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = leave_signal();
  timer_t timer{};
  if (!watchdog_ && timer_create(CLOCK_MONOTONIC, &event, &timer) == 0) {
    watchdog_ = timer;
    const timespec tick{.tv_sec = 0, .tv_nsec = watchdog_nanoseconds};
    const itimerspec schedule{.it_interval = tick, .it_value = tick};
    timer_settime(timer, 0, &schedule, nullptr);
  }
}

void Faults::disarm() {
  if (watchdog_) {
    timer_delete(*watchdog_);
    watchdog_.reset();
  }
}

bool Faults::has_stalled() {
  engine::Engine& engine = simulation_.engine();
  const bool same_time = std::exchange(seen_safe_time_, engine.safe_time()) == engine.safe_time();
  const std::uint64_t switches = engine.counters().context_switches;
  const bool same_rank = std::exchange(seen_switches_, switches) == switches;
  idle_ticks_ = same_time && same_rank ? idle_ticks_ + 1 : 0;
  return idle_ticks_ >= (interruption_ != 0 ? ticks_after_interruption : ticks_after_fault);
}

void Faults::on_watchdog(int /*signal*/, siginfo_t* info, void* /*context*/) {
  if (Simulation::current == nullptr) {
    leave_abruptly(1);
  }
  const int saved_error = errno;
  auto& self = simulation().service<Faults>();
  if (info->si_code != SI_TIMER) {
    self.told_to_leave_ = true;
    self.start_watchdog();
  }
  const bool stalled = self.has_stalled();
  // Output that is still busy a second later is stuck on a reader that takes nothing.
  if ((stalled || self.told_to_leave_) &&
      (self.output_.emergency_flush() || self.idle_ticks_ > ticks_after_fault + 10)) {
    const int descriptor = self.output_.sink().descriptor(Stream::error);
    if (self.first_ || self.interruption_ != 0) {
      self.simulation_.locals().call = "the watchdog";  // So that libc is the real one.
      const Fault fault = self.first_ ? self.first_->with_details() : self.interruption();
      leave_with_message(descriptor, fault.message, fault.exit_code);
    }
    leave_abruptly(1);
  }
  errno = saved_error;
}

void report_fault(Time time, Rank rank, std::string message, int exit_code, std::string_view kind,
                  FaultDetails details) {
  simulation().service<Faults>().report({.time = time,
                                         .rank = rank,
                                         .exit_code = exit_code,
                                         .kind = std::string(kind),
                                         .message = std::move(message),
                                         .details = std::move(details)});
}

void end_run(std::string message, int exit_code, std::string_view kind) {
  if (Simulation::current == nullptr || !simulation().in_rank()) {
    abandon_run(message, exit_code);
  }
  const CallScope scope("end_run");
  report_fault(simulation().now(), simulation().rank(), std::move(message), exit_code, kind,
               [caller = CallerAddress::of_running_rank()] {
                 const std::string at = caller.at_text();
                 return at.empty() ? at : "\n  in the call" + at;
               });
  simulation().abandon_rank();
}

void abandon_run(std::string_view message, int exit_code) {
  if (Simulation::current == nullptr) {
    leave_with_message(STDERR_FILENO, message, exit_code);
  }
  auto& output = simulation().service<Output>();
  // Another thread may be printing. If it is this one that was, the lines cannot be reached.
  for (int attempt = 0; attempt < 10'000 && !output.emergency_flush(); ++attempt) {
    sched_yield();
  }
  leave_with_message(output.sink().descriptor(Stream::error), message, exit_code);
}

std::string as_our_lines(std::string_view message) {
  std::string lines = "mupi: ";
  for (const char letter : message) {
    lines.append(1, letter).append(letter == '\n' ? "mupi: " : "");
  }
  return lines + '\n';
}

std::string running_rank_text() {
  return fmt::format("rank {} at {}", simulation().rank(),
                     readable_seconds(simulation().now().in_seconds(), 6));
}

}  // namespace mupi

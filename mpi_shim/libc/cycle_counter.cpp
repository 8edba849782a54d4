#include "mpi_shim/libc/cycle_counter.hpp"

#include <sys/prctl.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "engine/host_clock.hpp"
#include "engine/valgrind.hpp"
#include "libmupi/process/output_sink.hpp"
#include "libmupi/process/workers.hpp"
#include "mpi_shim/libc/counter_instructions.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {
namespace {

// For a run that must repeat.
constexpr std::int64_t fixed_megahertz = 3000;
constexpr Duration least_reading = Duration::nanoseconds(10);
constexpr std::int64_t calibration_nanoseconds = 2'000'000;

struct CounterReading {
  std::uint64_t ticks = 0;
  std::int64_t nanoseconds = 0;
};

bool is_wanted = false;
CounterReading origin;
double ticks_per_nanosecond = 0;
std::int64_t virtual_megahertz = 0;
Duration trap_cost;
volatile bool is_timing_traps = false;
volatile bool has_seen_trap = false;
[[gnu::tls_model("initial-exec")]] constinit thread_local bool is_trapped = false;

bool set_trapped(bool trapped) {
  is_trapped = prctl(PR_SET_TSC, trapped ? PR_TSC_SIGSEGV : PR_TSC_ENABLE) == 0 && trapped;
  return is_trapped;
}

// Of a few tries, the one with the counter read soonest after the clock.
CounterReading read_counter_and_clock() {
  CounterReading best;
  std::int64_t shortest = calibration_nanoseconds * 1000;
  for (int attempt = 0; attempt < 16; ++attempt) {
    const std::int64_t before = engine::host_nanoseconds(CLOCK_MONOTONIC_RAW);
    const CounterReading reading{engine::host_ticks(), before};
    const std::int64_t took = engine::host_nanoseconds(CLOCK_MONOTONIC_RAW) - before;
    best = took < shortest ? reading : best;
    shortest = std::min(shortest, took);
  }
  return best;
}

std::uint64_t ticks_by_system_call() {
  const std::int64_t elapsed = engine::host_nanoseconds(CLOCK_MONOTONIC_RAW) - origin.nanoseconds;
  return origin.ticks +
         static_cast<std::uint64_t>(static_cast<double>(elapsed) * ticks_per_nanosecond);
}

Duration time_a_trap() {
  constexpr int batch = 8;
  std::int64_t least = calibration_nanoseconds;
  is_timing_traps = true;
  for (int attempt = 0; attempt < 16; ++attempt) {
    const std::int64_t start = engine::host_nanoseconds();
    for (int trap = 0; trap < batch; ++trap) {
      execute_rdtsc();
    }
    least = std::min(least, engine::host_nanoseconds() - start);
  }
  is_timing_traps = false;
  return Duration::nanoseconds(least) / batch;
}

// The handler has a stack of its own, on which the rank cannot be parked, so this is no CallScope.
std::uint64_t read_virtual_counter() {
  auto& clock = simulation().service<ComputeClock>();
  Time& now = simulation().locals().clock;
  if (simulation().config().measures_compute()) {
    const Time start = now;
    clock.stop();
    const bool is_paused = simulation().locals().measuring_paused != 0;
    simulation().locals().read_clock_since_poll = true;
    now = is_paused ? clock.read() : std::max(start + least_reading, now - trap_cost);
    clock.start();
  } else {
    clock.read();
  }
  const std::int64_t picoseconds = now.since_start().in_picoseconds();
  constexpr std::int64_t microsecond = 1'000'000;
  return (picoseconds / microsecond * virtual_megahertz) +
         (picoseconds % microsecond * virtual_megahertz / microsecond);
}

// The vDSO, the loader and Open MPI read the counter too.
std::uint64_t read_counter_for(const void* instruction) {
  if (is_timing_traps) {
    has_seen_trap = true;
    return 0;
  }
  if (in_program() && (program->objects.of_program().front()->contains(instruction) ||
                       !program->objects.is_shared(instruction))) {
    return read_virtual_counter();
  }
  set_trapped(
      false);  // One of glibc's own threads may have inherited the trap. It is now rid of it.
  const std::uint64_t ticks = execute_rdtsc();
  set_trapped(host_thread_id() == host_process_id());
  return ticks;
}

}  // namespace

// A debugger would stop at each trap, and Valgrind runs the instruction itself.
void prepare_cycle_counter(const Config& config) {
  is_wanted = config.trap_cycle_counter ||
              (!config.observation.debugged_rank && !engine::valgrind::is_running &&
               executable_reads_cycle_counter());
  if (!is_wanted) {
    return;
  }
  origin = read_counter_and_clock();
  CounterReading end = origin;
  while (end.nanoseconds - origin.nanoseconds < calibration_nanoseconds) {
    end = read_counter_and_clock();
  }
  ticks_per_nanosecond = static_cast<double>(end.ticks - origin.ticks) /
                         static_cast<double>(end.nanoseconds - origin.nanoseconds);
  virtual_megahertz =
      config.measures_compute() ? std::llround(ticks_per_nanosecond * 1000) : fixed_megahertz;
  engine::substitute_for_ticks = ticks_by_system_call;
}

void start_trapping_cycle_counter() {
  if (!is_wanted) {
    return;
  }
  if (set_trapped(true)) {
    trap_cost = Duration::seconds(time_a_trap().in_seconds() / simulation().machine().cpu_speed);
  }
  // Some hypervisors answer the instruction themselves, whatever the kernel has agreed to.
  if (has_seen_trap) {
    return;
  }
  stop_trapping_cycle_counter();
  if (simulation().config().trap_cycle_counter) {
    throw std::runtime_error("--trap-rdtsc: this host cannot trap rdtsc");
  }
  if (simulation().engine().self() == 0) {
    write_fully(STDERR_FILENO,
                "mupi: this host cannot trap rdtsc, so the program reads real cycles\n");
  }
}

void stop_trapping_cycle_counter() {
  if (is_trapped) {
    set_trapped(false);
  }
}

bool emulate_cycle_counter(const siginfo_t& fault, void* context) {
  return is_wanted && fault.si_code == SI_KERNEL &&
         step_over_counter_instruction(*static_cast<ucontext_t*>(context), read_counter_for);
}

HostCycleCounter::HostCycleCounter() : was_trapped_(is_trapped) { stop_trapping_cycle_counter(); }

HostCycleCounter::~HostCycleCounter() {
  if (was_trapped_ && !in_forked_child) {
    set_trapped(true);
  }
}

}  // namespace mupi::shim

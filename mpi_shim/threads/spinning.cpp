#include "mpi_shim/threads/spinning.hpp"

#include <algorithm>
#include <bit>
#include <cerrno>

#include "engine/host_clock.hpp"
#include "libmupi/diagnose/host_timer.hpp"
#include "libmupi/diagnose/interruptions.hpp"
#include "libmupi/rma/shared_waits.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/startup/preemption.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/startup/spin_detector.hpp"
#include "mpi_shim/startup/spin_sampler.hpp"
#include "mpi_shim/threads/host_waits.hpp"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {
namespace {

// In the host's nanoseconds. The period doubles with each sample that finds no spin.
constexpr std::int64_t quickest_sampling = 20'000;
constexpr std::int64_t slowest_sampling = 5'000'000;
constexpr std::int64_t longest_measured_turn = 100'000'000;
constexpr std::int64_t longest_free_turn = 5'000'000'000;

// Names a stretch of one thread's own code.
struct ThreadStretch {
  std::uint64_t rank_switches = 0;
  std::uint64_t thread_switches = 0;
  Time start;
  std::uint64_t calls = 0;

  static ThreadStretch current() {
    return {simulation().engine().counters().context_switches, own_scheduler()->switches(),
            simulation().now(), own_scheduler()->calls()};
  }
  bool operator==(const ThreadStretch&) const = default;
};

class ThreadSampler final : public Service {
 public:
  static inline ThreadSampler* running = nullptr;

  explicit ThreadSampler(Simulation& /*simulation*/) { running = this; }

  [[nodiscard]] const HostTimer& timer() const { return timer_; }

  void skip() { arm(period_ * 2); }

  void sample(ucontext_t& context) {
    if (!spins(context)) {
      arm(detector_.is_on_trial() ? quickest_sampling : period_ * 2);
      preempt_if_endless(context);
      return;
    }
    // The others use the members while this thread waits inside the signal's handler.
    SpinDetector detector = detector_;
    const std::uint64_t mark = mark_;
    {
      const QuietCall call("a wait for another thread", QuietCall::Burst::free);
      charge_work();
      arm(quickest_sampling);
      threads::find_scheduler(simulation())->spin();
    }
    detector.forget_work();
    detector_ = detector;
    mark_ = mark;
    stretch_ = ThreadStretch::current();
    arm(quickest_sampling);
  }

 private:
  void arm(std::int64_t period) {
    period_ = std::min(period, 2 * slowest_sampling);
    if (period <= slowest_sampling) {
      timer_.start(period);
    }
  }

  bool spins(ucontext_t& context) {
    const OwnWork uncharged;
    const CodeSample sample = locate_sample(context, mark_);
    if (stretch_ != ThreadStretch::current()) {
      stretch_ = ThreadStretch::current();
      detector_ = {};
      seen_ = 0;
      stretch_start_ = engine::host_nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    }
    if (!sample.has_run || program->objects.is_shared(sample.instruction)) {
      return false;
    }
    const auto so_far = simulation().service<ComputeClock>().burst_so_far();
    const std::span<std::byte> stack = simulation().running_stack();
    const bool is_found =
        detector_.take(sample.place, hash_of_state(sample, context, stack.data() + stack.size()),
                       std::max<std::int64_t>(so_far - std::exchange(seen_, so_far), 0));
    if (!is_found && period_ > slowest_sampling) {
      detector_.consider_trial();
    }
    return is_found || follows_pause_instruction(sample);
  }

  // A loop that counts its rounds looks like work. Without measured time nothing would end it.
  void preempt_if_endless(const ucontext_t& context) {
    const bool is_measured = simulation().config().measures_compute();
    if (engine::host_nanoseconds(CLOCK_THREAD_CPUTIME_ID) - stretch_start_ <
            (is_measured ? longest_measured_turn : longest_free_turn) ||
        program->objects.is_shared(std::bit_cast<void*>(context.uc_mcontext.gregs[REG_RIP]))) {
      return;
    }
    threads::Scheduler& scheduler = *own_scheduler();
    const QuietCall call("a wait for another thread", QuietCall::Burst::charged);
    const std::uint64_t switches = scheduler.switches();
    do {
      scheduler.spin();
    } while (!is_measured && scheduler.switches() == switches && !scheduler.is_alone());
  }

  // The compute clock could not tell the work from the spin.
  void charge_work() {
    if (simulation().locals().measuring_paused == 0) {
      charge_computing(static_cast<double>(detector_.work()) / 1e9 /
                       simulation().machine().cpu_speed);
    }
    seen_ = 0;
  }

  HostTimer timer_{preemption_signal};
  std::int64_t period_ = slowest_sampling;
  ThreadStretch stretch_;
  std::int64_t stretch_start_ = 0;
  SpinDetector detector_;
  std::uint64_t mark_ = 0;
  std::int64_t seen_ = 0;  // Of the burst, by the last sample.
};

// A rank that shares memory with others has a sampler of its own.
bool may_be_spinning() {
  return holds_up_threads() && !UnbrokenScope::is_open() && is_on_rank_stack() &&
         !rma::shares_memory(simulation());
}

}  // namespace

bool sample_running_thread(const siginfo_t& signal, void* context) {
  const bool is_own =
      ThreadSampler::running != nullptr && ThreadSampler::running->timer().sent(signal);
  const int error = errno;
  if (ThreadSampler::running != nullptr && may_be_spinning()) {
    ThreadSampler::running->sample(*static_cast<ucontext_t*>(context));
  } else if (is_own) {
    ThreadSampler::running->skip();
  }
  errno = error;
  return is_own;
}

void start_sampling_threads() { simulation().service<ThreadSampler>(); }

void stop_sampling_threads() {
  if (const ThreadSampler* sampler = std::exchange(ThreadSampler::running, nullptr)) {
    sampler->timer().stop();
  }
}

}  // namespace mupi::shim

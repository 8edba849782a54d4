#include "mpi_shim/startup/spin_sampler.hpp"

#include <algorithm>
#include <cerrno>
#include <span>
#include <utility>

#include "engine/host_clock.hpp"
#include "libmupi/diagnose/host_timer.hpp"
#include "libmupi/p2p/waiting.hpp"
#include "libmupi/rank_observer.hpp"
#include "libmupi/rma/shared_waits.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/startup/preemption.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/startup/spin_detector.hpp"

namespace mupi::shim {
namespace {

// In the host's nanoseconds. The period doubles with each sample that finds no spin.
constexpr std::int64_t shortest_period = 15'000;
constexpr std::int64_t first_period = 50'000;
constexpr std::int64_t longest_period = 1'000'000;

// Names a stretch of one rank's own code in which nothing has moved its clock.
struct Stretch {
  std::uint64_t switches = 0;
  Time start;

  static Stretch current() {
    return {simulation().engine().counters().context_switches, simulation().now()};
  }
  bool operator==(const Stretch&) const = default;
};

class SpinSampler final : public Service, private RankObserver {
 public:
  static inline SpinSampler* running = nullptr;

  explicit SpinSampler(Simulation& simulation)
      : simulation_(simulation),
        waits_(simulation.service<rma::SharedWaits>()),
        measuring_(simulation.config().measures_compute()),
        timer_(preemption_signal) {}

  [[nodiscard]] const HostTimer& timer() const { return timer_; }
  [[nodiscard]] bool is_sampling() const { return waits_.is_in_use(); }

  void arm(std::int64_t period) {
    period_ = period;
    due_ = engine::host_nanoseconds() + period;
    span_start_ = due_;  // The signal may come before the rank runs again.
    timer_.start(period);
  }

  void sample(ucontext_t& context) {
    const bool is_sharer =
        on_rank_thread() && simulation_.in_rank() && rma::shares_memory(simulation_);
    if (!is_sharer || !in_program() || UnbrokenScope::is_open()) {
      if (is_sampling()) {
        go_on(is_sharer ? next_period() : std::min(period_ * 2, longest_period));
      }
      return;
    }
    const CodeSample sample = locate_sample(context, mark_);
    // Only in the program's own code can it hold no lock that other ranks need, and is the compute
    // clock sure not to be in the midst of something.
    if (!is_on_rank_stack() || program->objects.is_shared(sample.instruction)) {
      take_unreadable_sample();
      go_on(next_period());
      return;
    }
    Step step = Step::go_on;
    {
      const OwnWork uncharged;
      step = examine(sample, context);
      if (step == Step::go_on) {
        go_on(detector_.is_on_trial() && sample.has_run ? shortest_period : next_period());
        return;
      }
    }
    give_way(step);
  }

 private:
  enum class Step : std::uint8_t { go_on, keep_pace, poll, await_store };

  void call_entered(const char* /*call*/, const void* /*return_address*/) override {
    if (measuring_ && rma::shares_memory(simulation_)) {
      waits_.note_stores(stretch_.start);
    }
  }

  // A call may have taken the rank far ahead. Those of libc can be in the midst of stdio.
  void call_left() override {
    if (!measuring_ || !rma::shares_memory(simulation_)) {
      return;
    }
    if (is_mpi_call(simulation_.locals().call)) {
      waits_.keep_pace();
    }
    stretch_ = Stretch::current();
    detector_ = {};
    begin_span();
    if (const std::int64_t period = allowed_run(); due_ - span_start_ > period) {
      arm(period);
    }
  }

  // How long the rank may compute before it gives way.
  [[nodiscard]] std::int64_t allowed_run() const {
    if (!measuring_) {
      return longest_period;
    }
    const double run = waits_.lead().in_seconds() * 1e9 * simulation_.machine().cpu_speed;
    return static_cast<std::int64_t>(std::clamp<double>(run, shortest_period, 1e15));
  }

  [[nodiscard]] std::int64_t next_period() const {
    return std::min({period_ * 2, allowed_run(), longest_period});
  }

  void begin_span() {
    span_cpu_start_ = engine::host_nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    span_start_ = engine::host_nanoseconds();
  }

  // Neither the signal's way here counts, nor a time when the host ran something else.
  [[nodiscard]] std::int64_t span() const {
    const std::int64_t cpu = engine::host_nanoseconds(CLOCK_THREAD_CPUTIME_ID) - span_cpu_start_;
    return std::clamp<std::int64_t>(std::min(due_ - span_start_, cpu), 0, period_);
  }

  void go_on(std::int64_t period) {
    arm(period);
    begin_span();
  }

  // After a short period the rank may not even be back from the last signal.
  void take_unreadable_sample() {
    if (period_ >= first_period || !(detector_.is_retrying() || detector_.is_on_trial())) {
      detector_.take_work(span());
    }
  }

  Step examine(const CodeSample& sample, const ucontext_t& context) {
    if (stretch_ != Stretch::current()) {
      detector_ = {};
      if (measuring_) {
        return Step::keep_pace;
      }
      stretch_ = Stretch::current();
    }
    const bool may_begin_trial = sample.has_run && !detector_.is_on_trial();
    if (sample.has_run) {
      const std::span<std::byte> stack = simulation_.running_stack();
      const std::uint64_t state = hash_of_state(sample, context, stack.data() + stack.size());
      if (detector_.take(sample.place, state, span())) {
        return Step::await_store;
      }
      // Such a loop may count its rounds. With measured time its clock moves by itself.
      if (!measuring_ && follows_pause_instruction(sample)) {
        return Step::poll;
      }
    } else {
      take_unreadable_sample();
    }
    // The spans fall short of the periods.
    if (detector_.work() * 2 < allowed_run() || is_left_to_watchdog()) {
      return Step::go_on;
    }
    if (may_begin_trial) {
      detector_.consider_trial();
    }
    return detector_.is_on_trial() ? Step::go_on : Step::keep_pace;
  }

  // The compute clock could not tell the work from the spin and the signals, so the spans do.
  void charge_work() {
    auto& clock = simulation_.service<ComputeClock>();
    clock.discard();
    if (simulation_.locals().measuring_paused == 0) {
      charge_computing(static_cast<double>(detector_.work()) / 1e9 /
                       simulation_.machine().cpu_speed);
    }
    clock.start();
  }

  // The rank is parked inside the signal handler, and others use the members meanwhile.
  void give_way(Step step) {
    if (measuring_ && stretch_ == Stretch::current()) {
      charge_work();
    }
    SpinDetector detector = detector_;
    detector.forget_work();
    const std::uint64_t mark = mark_;
    const std::int64_t period = step == Step::keep_pace ? next_period() : shortest_period;
    {
      const CallScope scope("a wait on shared memory");
      if (step == Step::await_store && detector.is_new_spin()) {
        simulation_.service<Waiting>().note_progress();
      }
      arm(first_period);
      if (step == Step::await_store) {
        waits_.await_store();
      } else if (step == Step::poll) {
        waits_.poll();
      } else {
        waits_.give_way();
      }
    }
    const OwnWork uncharged;
    stretch_ = Stretch::current();
    detector_ = detector;
    mark_ = mark;
    go_on(period);
  }

  Simulation& simulation_;
  rma::SharedWaits& waits_;
  bool measuring_;
  HostTimer timer_;
  std::int64_t period_ = first_period;
  std::int64_t due_ = 0;
  Stretch stretch_;
  SpinDetector detector_;
  std::uint64_t mark_ = 0;
  std::int64_t span_start_ = 0;  // Since the last sample or call.
  std::int64_t span_cpu_start_ = 0;
};

}  // namespace

void start_sampling_for_spins() {
  SpinSampler::running = &simulation().service<SpinSampler>();
  SpinSampler::running->arm(first_period);
}

void stop_sampling_for_spins() {
  if (const SpinSampler* sampler = std::exchange(SpinSampler::running, nullptr)) {
    sampler->timer().stop();
  }
}

bool take_spin_sample(const siginfo_t& signal, void* context) {
  if (SpinSampler::running == nullptr || !SpinSampler::running->timer().sent(signal)) {
    return false;
  }
  const int error = errno;
  SpinSampler::running->sample(*static_cast<ucontext_t*>(context));
  errno = error;
  return true;
}

UnsampledWait::UnsampledWait()
    : is_holding_(in_program() && SpinSampler::running != nullptr &&
                  SpinSampler::running->is_sampling()) {
  if (is_holding_) {
    const OwnWork uncharged;
    sigaddset(&widened_, preemption_signal);
    pthread_sigmask(SIG_BLOCK, &widened_, &former_);
  }
}

UnsampledWait::~UnsampledWait() {
  if (is_holding_) {
    const OwnWork uncharged;
    pthread_sigmask(SIG_SETMASK, &former_, nullptr);
  }
}

const sigset_t* UnsampledWait::mask_for(const sigset_t* wanted) {
  if (!is_holding_ || wanted == nullptr) {
    return wanted;
  }
  widened_ = *wanted;
  sigaddset(&widened_, preemption_signal);
  return &widened_;
}

}  // namespace mupi::shim

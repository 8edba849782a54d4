// Charges a rank for the time that it spends in its own code.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "libmupi/simulation.hpp"
#include "libmupi/support/time_sum.hpp"

namespace mupi {

struct Summary;

class ComputeClock final : public Service {
 public:
  explicit ComputeClock(Simulation& simulation);
  ~ComputeClock() override;

  // The running rank enters its own code. Under --compute none, one whose memory others may reach
  // at any time first waits for the safe time, so that what it sees there is the same in every run.
  void start() {
    if (measuring_) {
      start_burst(0);
    } else if (simulation_.locals().lockable_windows != 0) [[unlikely]] {
      keep_pace();
    }
  }
  // It leaves its own code, and is charged for the burst since start().
  void stop() {
    if (measuring_) {
      end_burst(nullptr, 0);
    }
  }
  // The same, but the burst is free.
  void discard();

  // The same around a call of the program's, of which observers are also told.
  [[gnu::always_inline]] void stop_for(const char* call) {
    if (attentive_) {
      enter_call(call, __builtin_return_address(0));
    }
  }
  [[gnu::always_inline]] void start_after_call() {
    if (attentive_) {
      leave_call(__builtin_return_address(0));
    }
  }

  // From now on the function runs as each call ends, when the next burst has begun. A signal's
  // handler may ask for that.
  void after_each_call(void (*function)()) {
    after_call_ = function;
    attentive_ = true;
  }

  // From now on the function runs as each call begins and ends, outside the bursts.
  void order_calls_with(void (*function)(const char* call)) {
    order_ = function;
    attentive_ = true;
  }

  // These are for use during a burst.

  // In the host's nanoseconds. Zero if time is not measured.
  [[nodiscard]] std::int64_t burst_so_far() const;

  // The time between them is left out of it. They nest, and no rank may block in between.
  void begin_uncharged();
  void end_uncharged();
  // From a timer's signal: looks at the core's speed in the middle of a long burst.
  void sample_core();

  // These are for use between stop() and start().

  // Adds time that the rank slept or claims to have computed. Throws MpiError unless the seconds
  // are a number, not negative, and keep the clock within Time::limit().
  void charge(double seconds);
  // That much of what the clock has moved was computing, and took a core.
  void count_work(Duration work, bool is_measured = false);
  // The rank's clock, as the program sees it. A loop that only reads the clock makes it move.
  Time read();
  void set_paused(bool paused) { simulation_.locals().measuring_paused = paused ? 1 : 0; }

  // Static data that is swapped by moving its pages, and so is not in the cache after a switch.
  void add_static_data(std::span<const std::byte> bytes);

  // After the run: how much of what a local rank was charged may be the host's. Needs --profile.
  [[nodiscard]] Duration doubt(Rank rank) const;
  // Of all local ranks and their threads.
  [[nodiscard]] TimeSum all_work() const { return all_work_; }
  // After the run, and on all workers together. Worker 0 adds to its summary.
  void add_to_summary(std::optional<Summary>& summary);

 private:
  friend class CallScopeAt;
  struct Measuring;

  void enter_call(const char* call, const void* return_address);
  void leave_call(const void* return_address);
  void start_burst(std::uint64_t site);
  void end_burst(const char* call, std::uint64_t site);
  void keep_pace();

  Simulation& simulation_;
  std::unique_ptr<Measuring> measuring_;  // Null under --compute none.
  void (*after_call_)() = nullptr;
  void (*order_)(const char* call) = nullptr;
  TimeSum all_work_ = 0;
  bool attentive_;  // Measuring or observing, so that a plain run tests one flag for both.
};

// Leaves work of the simulator's out of the running rank's burst, without ending that.
class UnchargedScope {
 public:
  UnchargedScope() { simulation().service<ComputeClock>().begin_uncharged(); }
  UnchargedScope(const UnchargedScope&) = delete;
  UnchargedScope& operator=(const UnchargedScope&) = delete;
  ~UnchargedScope() { simulation().service<ComputeClock>().end_uncharged(); }
};

// Marks the running rank as inside the simulator: an MPI call, or a libc call that we take over.
// It nests, as when an error handler or an attribute callback calls MPI.
class CallScope {
 public:
  // Always inlined, so that the return address is that of the entry point.
  [[gnu::always_inline]] explicit CallScope(const char* call) : outer_(simulation().locals().call) {
    if (outer_ == nullptr) {
      simulation().service<ComputeClock>().stop_for(call);
    }
    simulation().locals().call = call;
  }
  CallScope(const CallScope&) = delete;
  CallScope& operator=(const CallScope&) = delete;
  [[gnu::always_inline]] ~CallScope() {
    if (outer_ == nullptr) {
      simulation().service<ComputeClock>().start_after_call();
    }
    simulation().locals().call = outer_;
  }

 private:
  const char* outer_;
};

// The same in a rank's own code, for a call whose entry point is not ours.
class CallScopeAt {
 public:
  CallScopeAt(const char* call, const void* site) : site_(site) {
    simulation().service<ComputeClock>().enter_call(call, site);
    simulation().locals().call = call;
  }
  CallScopeAt(const CallScopeAt&) = delete;
  CallScopeAt& operator=(const CallScopeAt&) = delete;
  ~CallScopeAt() {
    simulation().service<ComputeClock>().leave_call(site_);
    simulation().locals().call = nullptr;
  }

 private:
  const void* site_;
};

}  // namespace mupi

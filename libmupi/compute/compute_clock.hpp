// Charges a rank for the time that it spends in its own code.
#pragma once

#include <cstdint>

#include "libmupi/simulation.hpp"

namespace mupi {

class ComputeClock final : public Service {
 public:
  explicit ComputeClock(Simulation& simulation);

  // The running rank enters its own code. Under --compute none, one whose memory others may reach
  // at any time first waits for the safe time, so that what it sees there is the same in every run.
  void start() {
    if (measuring_) {
      start_burst();
    } else if (simulation_.locals().lockable_windows != 0) [[unlikely]] {
      keep_pace();
    }
  }
  // It leaves its own code, and is charged for the CPU time since start().
  void stop() {
    if (measuring_) {
      end_burst();
    }
  }

  // The same around a call of the program's, of which observers are also told.
  [[gnu::always_inline]] void stop_for(const char* call) {
    if (attentive_) {
      enter_call(call, __builtin_return_address(0));
    }
  }
  void start_after_call() {
    if (attentive_) {
      leave_call();
    }
  }

  // These are for use between stop() and start().

  // Adds time that the rank slept or claims to have computed. Throws MpiError unless the seconds
  // are a number, not negative, and keep the clock within Time::limit().
  void charge(double seconds);
  // The rank's clock, as the program sees it. A loop that only reads the clock makes it move.
  Time read();
  void set_paused(bool paused) { simulation_.locals().measuring_paused = paused ? 1 : 0; }

 private:
  void enter_call(const char* call, const void* return_address);
  void leave_call();
  void start_burst();
  void end_burst();
  void keep_pace();
  void take_checkpoint();

  Simulation& simulation_;
  bool measuring_;
  bool attentive_;  // Measuring or observing, so that a plain run tests one flag for both.
  double picoseconds_per_tick_ = 0;
  double slowdown_ = 1;              // Of the simulated CPU against the host.
  std::uint64_t reading_ticks_ = 0;  // What an empty burst measures.
  std::uint64_t long_ticks_ = 0;     // A gap this long may hide a descheduling.
  std::uint64_t burst_start_ = 0;
  std::uint64_t checkpoint_ticks_ = 0;
  Duration checkpoint_cpu_;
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
  ~CallScope() {
    if (outer_ == nullptr) {
      simulation().service<ComputeClock>().start_after_call();
    }
    simulation().locals().call = outer_;
  }

 private:
  const char* outer_;
};

}  // namespace mupi

// A rank that spins on a shared window makes no call, so while there is one a timer interrupts the
// ranks. One that spins is made to poll, and one that computes is kept from running far ahead.
#pragma once

#include <csignal>

namespace mupi::shim {

// From a call in which the running rank has come to share memory.
void start_sampling_for_spins();
// After the run.
void stop_sampling_for_spins();

// From the handler of preemption_signal. False if the signal is not the sampler's.
bool take_spin_sample(const siginfo_t& signal, void* context);

// While one lives, the timer does not park the rank. It must not block by itself either.
class UnbrokenScope {
 public:
  UnbrokenScope() { depth = depth + 1; }
  UnbrokenScope(const UnbrokenScope&) = delete;
  UnbrokenScope& operator=(const UnbrokenScope&) = delete;
  ~UnbrokenScope() { depth = depth - 1; }

  static bool is_open() { return depth != 0; }

 private:
  static inline volatile int depth = 0;
};

// Holds the timer's signal back during a wait in the kernel that it would cut short.
class UnsampledWait {
 public:
  UnsampledWait();
  UnsampledWait(const UnsampledWait&) = delete;
  UnsampledWait& operator=(const UnsampledWait&) = delete;
  ~UnsampledWait();

  // For a call that sets a signal mask of its own, or null.
  const sigset_t* mask_for(const sigset_t* wanted);

 private:
  bool is_holding_;
  sigset_t former_{};
  sigset_t widened_{};
};

}  // namespace mupi::shim

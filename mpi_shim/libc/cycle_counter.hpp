// Makes rdtsc and rdtscp show virtual time, by having the kernel trap them. A trap takes
// microseconds, and the simulator must then read its own clock by a system call. So it is done only
// on request, or if the executable holds the instruction.
#pragma once

#include <csignal>

#include "libmupi/config.hpp"

namespace mupi::shim {

// Before the workers fork, so that they agree on the counter's rate.
void prepare_cycle_counter(const Config& config);
// Before the run, when signals are being dispatched; and after it.
void start_trapping_cycle_counter();
void stop_trapping_cycle_counter();
// From the handler of SIGSEGV: if the fault is such a trap, does the instruction's work.
bool emulate_cycle_counter(const siginfo_t& fault, void* context);

// Threads and children inherit the trap, and a new program would die of it. Those that are started
// while this lives read the host's counter.
class HostCycleCounter {
 public:
  HostCycleCounter();
  HostCycleCounter(const HostCycleCounter&) = delete;
  HostCycleCounter& operator=(const HostCycleCounter&) = delete;
  ~HostCycleCounter();

 private:
  bool was_trapped_;
};

}  // namespace mupi::shim

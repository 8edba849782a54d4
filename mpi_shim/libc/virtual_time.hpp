// A rank's clock as libc shows it.
#pragma once

#include <ctime>
#include <optional>

#include "engine/time.hpp"
#include "libmupi/process/loaded_objects.hpp"

namespace mupi::shim {

// Inside a CallScope: moves the clock on. A value that is no time ends the run.
void charge_or_end_run(double seconds);
// The same for time spent computing, to which the machine adds its noise.
void charge_computing(double seconds);

// Before the run: sees which of the costs of sleeping the program could notice being spared.
void prepare_sleep(const LoadedObjects::List& objects);
// For a rank in its own code: lets virtual time pass, in which it uses no CPU. Gives the
// seconds that are left, if the handler of a signal has cut it short.
double sleep_for(const char* call, double seconds);
// The running rank's time less that, or what its threads have computed.
Duration own_cpu_time();
bool is_cpu_clock(clockid_t clock);

// For the same: what the clock shows. Nothing if it is no clock of the simulated process.
std::optional<timespec> read_clock(const char* call, clockid_t clock);

inline double seconds_between(const timespec& from, const timespec& to) {
  return static_cast<double>(to.tv_sec - from.tv_sec) +
         (static_cast<double>(to.tv_nsec - from.tv_nsec) / 1e9);
}

}  // namespace mupi::shim

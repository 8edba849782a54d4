// Ends the run in good order on Ctrl-C, SIGTERM, SIGHUP, --timeout or the end of the memory, even
// if a rank never calls MPI again: a timer then catches that rank in its own code, and stops it.
#pragma once

#include <csignal>
#include <cstdint>

#include "libmupi/diagnose/host_timer.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class ComputeClock;
class Faults;
class MemoryGuard;
class TimeLimit;

class Interruptions final : public Service {
 public:
  explicit Interruptions(Simulation& simulation);

  // On the thread that runs the ranks.
  void install();
  // Checks the limits on memory and on virtual time. A signal handler on the rank's stack calls it
  // every few milliseconds of CPU time. It does not return if it suspends the rank.
  void check_limits(void* context);
  // The run is over. From now on such a signal ends the process.
  void disarm();

 private:
  static void on_request(int signal);
  static void on_timer(int signal, siginfo_t* info, void* context);
  void start_catching();
  void try_to_catch(void* context);

  Simulation& simulation_;
  ComputeClock& clock_;
  Faults& faults_;
  MemoryGuard& memory_guard_;
  TimeLimit* time_limit_;    // Null without --time-limit.
  pid_t worker_ = getpid();  // A child that a rank forks inherits the handlers.
  HostTimer timeout_;
  HostTimer catching_;
  std::int64_t requested_at_ = 0;
  int tries_ = 0;
  int tries_in_simulator_ = 0;  // In a row.
  bool lacks_memory_ = false;
  bool is_over_ = false;
};

}  // namespace mupi

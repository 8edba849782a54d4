// Ends the run in good order on Ctrl-C, SIGTERM, SIGHUP, --timeout or the end of the memory, even
// if a rank never calls MPI again: a timer then catches that rank in its own code, and holds it.
#pragma once

#include <csignal>
#include <cstdint>

#include "libmupi/diagnose/host_timer.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class Interruptions final : public Service {
 public:
  explicit Interruptions(Simulation& simulation);

  // On the thread that runs the ranks.
  void install();
  // Of memory and of virtual time. From a signal handler on the rank's stack, every few
  // milliseconds of CPU time. It may not return.
  void check_limits(void* context);
  // The run is over. From now on such a signal ends the process.
  void stand_down();

 private:
  static void on_request(int signal);
  static void on_timer(int signal, siginfo_t* info, void* context);
  void start_catching();
  void try_to_catch(void* context);

  Simulation& simulation_;
  pid_t worker_ = getpid();  // A child that a rank forks inherits the handlers.
  HostTimer timeout_;
  HostTimer catching_;
  std::int64_t requested_at_ = 0;
  int tries_ = 0;
  bool lacks_memory_ = false;
  bool is_over_ = false;
};

}  // namespace mupi

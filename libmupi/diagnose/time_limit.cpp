#include "libmupi/diagnose/time_limit.hpp"

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/diagnose/post_mortem.hpp"
#include "libmupi/diagnose/suspension.hpp"

namespace mupi {

TimeLimit::TimeLimit(Simulation& simulation)
    : simulation_(simulation),
      clock_(simulation.service<ComputeClock>()),
      post_mortem_(simulation.service<PostMortem>()),
      limit_(simulation.config().observation.time_limit.value_or(Time::limit().since_start())) {}

void TimeLimit::suspend() {
  post_mortem_.note_time_limit();
  suspend_running_rank(simulation_);
}

void TimeLimit::call_entered(const char* call, const void* /*return_address*/) {
  last_entry_ = simulation_.now();
  if (simulation_.now() > limit_ && is_mpi_call(call)) {
    suspend();
  }
}

// A libc call that takes no virtual time may hold stdio's locks, so the rank is not stopped there.
void TimeLimit::call_left() {
  if (simulation_.now() > limit_ &&
      (is_mpi_call(simulation_.locals().call) || simulation_.now() != last_entry_)) {
    suspend();
  }
}

void TimeLimit::check_computing_rank(void* context) {
  clock_.stop();
  if (simulation_.now() > limit_) {
    abandon_signal_handler(context);
    suspend();
  }
  clock_.start();
}

}  // namespace mupi

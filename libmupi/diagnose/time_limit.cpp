#include "libmupi/diagnose/time_limit.hpp"

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/diagnose/holding.hpp"
#include "libmupi/diagnose/inquest.hpp"

namespace mupi {

TimeLimit::TimeLimit(Simulation& simulation)
    : simulation_(simulation),
      limit_(simulation.config().observation.time_limit.value_or(Time::limit().since_start())) {}

void TimeLimit::hold() {
  simulation_.service<Inquest>().note_time_limit();
  hold_running_rank();
}

void TimeLimit::call_entered(const char* call, const void* /*return_address*/) {
  last_entry_ = simulation_.now();
  if (simulation_.now() > limit_ && is_mpi_call(call)) {
    hold();
  }
}

// Of libc's calls only those that take time may be held, as others can be in the midst of stdio.
void TimeLimit::call_left() {
  if (simulation_.now() > limit_ &&
      (is_mpi_call(simulation_.locals().call) || simulation_.now() != last_entry_)) {
    hold();
  }
}

void TimeLimit::check_computing_rank(void* context) {
  auto& clock = simulation_.service<ComputeClock>();
  clock.stop();
  if (simulation_.now() > limit_) {
    abandon_signal_handler(context);
    hold();
  }
  clock.start();
}

}  // namespace mupi

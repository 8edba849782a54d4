#include "libmupi/collectives/dispatcher.hpp"
#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/diagnose/post_mortem.hpp"
#include "libmupi/diagnose/time_limit.hpp"
#include "libmupi/io/file_server.hpp"
#include "libmupi/observe/results.hpp"
#include "libmupi/p2p/point_to_point.hpp"
#include "libmupi/process/faults.hpp"
#include "libmupi/process/init_barrier.hpp"
#include "libmupi/process/memory_guard.hpp"
#include "libmupi/process/output.hpp"
#include "libmupi/process/progress.hpp"
#include "libmupi/rma/dispatcher.hpp"
#include "libmupi/service.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

void install_services(Simulation& simulation) {
  simulation.service<ComputeClock>();
  simulation.service<Output>();
  simulation.service<Faults>();
  simulation.service<MemoryGuard>();
  simulation.service<InitBarrier>();
  simulation.service<PointToPoint>();
  simulation.service<collectives::Dispatcher>();
  simulation.service<io::FileServer>();
  simulation.service<rma::Dispatcher>();
  simulation.service<PostMortem>();
  start_progress_line(simulation);
  start_observers(simulation);
  // The newest observer is told first, so the others see nothing past the limit.
  if (simulation.config().observation.time_limit) {
    simulation.service<TimeLimit>();
  }
}

}  // namespace mupi

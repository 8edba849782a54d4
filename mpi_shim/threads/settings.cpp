#include "mpi_shim/threads/settings.hpp"

#include <cstdlib>
#include <string>

#include "libmupi/support/thread_count.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {

void prepare_thread_libraries(Config& config) {
  const char* wanted = std::getenv(thread_count_variable);
  if (config.threads_per_rank == 0 && config.starts.empty() && wanted != nullptr) {
    config.threads_per_rank = thread_count_in(wanted);
  }
  setenv(thread_count_variable, std::to_string(config.cores_per_rank()).c_str(), 0);
  // An idle thread must sleep at once: only then is it known to be idle, and from when.
  if (any_mentions(program->objects.of_program(), {"pthread_create", "dlopen"})) {
    setenv("GOMP_SPINCOUNT", "0", 1);
    setenv("KMP_BLOCKTIME", "0", 1);
    setenv("OPENBLAS_THREAD_TIMEOUT", "4", 1);  // The least.
    // LLVM's library would ask the host's processor where each of the rank's cores lies.
    setenv("KMP_TOPOLOGY_METHOD", "flat", 1);
  }
}

}  // namespace mupi::shim

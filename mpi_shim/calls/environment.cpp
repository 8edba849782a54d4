// Starting and ending MPI, its clock, and what it says about itself.
#include "mpi_shim/kinds/environment.hpp"

#include <fmt/core.h>

#include <cstdlib>

#include "libmupi/collectives/collectives.hpp"
#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/process/identity.hpp"
#include "libmupi/process/init_barrier.hpp"
#include "mpi_shim/attributes.hpp"
#include "mpi_shim/kinds/info.hpp"
#include "mpi_shim/libc/folding.hpp"
#include "mpi_shim/phases.hpp"
#include "mpi_shim/unfinished_requests.hpp"

namespace mupi::shim::calls {
namespace {

// Of a rank in which that was not the main thread.
struct InitialisingThread final : RankPart {
  std::uint32_t number = 0;
};

std::uint32_t own_thread_number() {
  return simulation().threads() != nullptr ? simulation().threads()->number() : 0;
}

void init_thread(int* /*argc*/, char*** /*argv*/, int required, int& provided) {
  if (world_phase() != Phase::before_init) {
    throw MpiError(ErrorClass::other, "MPI can be initialised only once");
  }
  provided = required;
  simulation().locals().thread_level = static_cast<std::uint8_t>(provided);
  set_world_phase(Phase::initialized);
  if (simulation().is_in_side_thread()) {
    simulation().state().part<InitialisingThread>().number = own_thread_number();
  }
  simulation().service<InitBarrier>().enter();
}

void init(int* argc, char*** argv) {
  int provided = 0;
  init_thread(argc, argv, MPI_THREAD_SINGLE, provided);
}

void initialized(int& flag) { flag = world_phase() != Phase::before_init ? 1 : 0; }
void finalized(int& flag) { flag = world_phase() == Phase::finalized ? 1 : 0; }
void query_thread(int& provided) { provided = simulation().locals().thread_level; }

void is_thread_main(int& flag) {
  const bool has_threads = simulation().threads() != nullptr;
  flag =
      !has_threads || simulation().state().part<InitialisingThread>().number == own_thread_number()
          ? 1
          : 0;
}

void finalize() {
  if (world_phase() != Phase::initialized) {
    throw MpiError(ErrorClass::other, "only a session is open, and MPI_Session_finalize ends that");
  }
  delete_attributes(MPI_COMM_SELF);
  if (!has_open_session()) {
    note_unfinished_requests();
  }
  collectives::finalize();
  set_world_phase(Phase::finalized);
}

// As in Open MPI, the whole job ends, whichever communicator is named.
void abort(MPI_Comm /*comm*/, int code) {
  end_run(fmt::format("{} called MPI_Abort with code {}", running_rank_text(), code), code);
}

double wtime() { return simulation().service<ComputeClock>().read().in_seconds(); }

// Time is kept in picoseconds, but a double holds fewer of them as the hours pass.
double wtick() { return Duration::nanoseconds(1).in_seconds(); }

void get_processor_name(char* name, int& length) {
  length = write_string(host_name_of(simulation().machine(), simulation().rank()), name,
                        MPI_MAX_PROCESSOR_NAME);
}

void get_version(int& version, int& subversion) {
  version = MPI_VERSION;
  subversion = MPI_SUBVERSION;
}

void get_library_version(char* version, int& length) {
  length = write_string(
      fmt::format("mupi {}, with the binary interface of Open MPI v{}.{}.{}", MUPI_VERSION,
                  OMPI_MAJOR_VERSION, OMPI_MINOR_VERSION, OMPI_RELEASE_VERSION),
      version, MPI_MAX_LIBRARY_VERSION_STRING);
}

// NOLINTBEGIN(*-no-malloc): the program owns this memory.
void alloc_mem(MPI_Aint size, const Info& /*info*/, void*& address) {
  const auto bytes = static_cast<std::size_t>(size);
  address = bytes >= least_folded_bytes ? allocate_folded(bytes, 1) : std::malloc(bytes);
  if (address == nullptr && size > 0) {
    refuse_value(ErrorClass::no_mem, "size", size, "which is more than the host has left");
  }
}

void free_mem(void* address) { std::free(address); }
// NOLINTEND(*-no-malloc)

// The call exists for profiling libraries to intercept. The standard gives it no effect in MPI.
void pcontrol(int /*level*/) {}

void comm_get_parent(MPI_Comm& parent) { parent = MPI_COMM_NULL; }

int query_gpu_support() { return 0; }

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/environment.inc"

#include "mpi_shim/startup/private_data.hpp"

#include <unistd.h>

#include <algorithm>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/simulation.hpp"
#include "mpi_shim/libc/environment.hpp"
#include "mpi_shim/libc/hidden_variables.hpp"
#include "mpi_shim/libc/library_settings.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/pending_signals.hpp"
#include "mpi_shim/libc/signal_mask.hpp"
#include "mpi_shim/libc/signals.hpp"
#include "mpi_shim/libc/stack_bounds.hpp"
#include "mpi_shim/libc/standard_streams.hpp"
#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/startup/arguments.hpp"
#include "mpi_shim/startup/binding.hpp"
#include "mpi_shim/startup/own_start.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/threads/openmp.hpp"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {
namespace {

// libgfortran only hands it to posix_spawn(), which adds the job's variables itself.
bool reads_whole_environment(const ElfObject* object) {
  return (object->mentions("environ") || object->mentions("__environ")) &&
         !object->name().starts_with("libgfortran.so");
}

}  // namespace

void make_private(void* address, std::size_t bytes) {
  if (!simulation().is_swapped(address, bytes)) {
    const OwnWork uncharged;
    simulation().fibers().memory().add_region({static_cast<std::byte*>(address), bytes}, bytes);
  }
}

void make_objects_private(const LoadedObjects::List& objects, bool constructed) {
  const MainThreadStorage storage;
  give_rank_stack_to(objects);
  watch_openmp_calls(objects);
  if (any_mentions(program->objects.of_program(), {"dlsym", "dlvsym"})) {
    redirect_open_mpi();
  }
  for (const ElfObject* object : objects) {
    for (const ElfObject::Data& data : program->objects.private_data(*object)) {
      const std::ptrdiff_t size = std::ssize(data.bytes);
      const std::ptrdiff_t filled =
          std::clamp<std::ptrdiff_t>(data.zeros - data.bytes.data(), 0, size);
      simulation().fibers().memory().add_region(data.bytes, constructed ? size : filled);
      if (data.bytes.size() >= engine::LargeRegions::smallest_remapped) {
        simulation().service<ComputeClock>().add_static_data(data.bytes);
      }
    }
  }
  // The simulator changes to its own floating-point modes only in calls that are watched.
  if (any_mentions(objects, {"feenableexcept", "fesetround"}) ||
      program->objects.of_program().front()->mentions("_gfortran_set_fpe")) {
    watch_calls();
  }
  make_streams_private(objects);
  make_hidden_variables_private(objects);
  make_library_settings_private(objects);
}

void make_program_private() {
  const LoadedObjects::List& objects = program->objects.of_program();
  make_objects_private(objects);
  start_dispatching_signals();
  keep_signal_mask();
  share_arguments();
  prepare_own_starts();
  prepare_sleep(objects);
  // A program that reads the whole environment never asks for these by name. Whether it does so
  // through the third parameter of main() cannot be seen, so a small job gets them anyway.
  if (std::ranges::any_of(objects, reads_whole_environment) ||
      simulation().config().ranks <= most_ranks_with_early_copies) {
    make_private(environ);
    program->constructors.insert(program->constructors.begin(),
                                 [](int, char**, char**) { add_job_variables(); });
  }
}

}  // namespace mupi::shim

#include "mpi_shim/startup/private_data.hpp"

#include <algorithm>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/simulation.hpp"
#include "mpi_shim/libc/environment.hpp"
#include "mpi_shim/libc/hidden_variables.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/signals.hpp"
#include "mpi_shim/libc/standard_streams.hpp"
#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/startup/arguments.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {

void make_private(void* address, std::size_t bytes) {
  if (!simulation().is_swapped(address, bytes)) {
    const OwnWork uncharged;
    simulation().fibers().memory().add_region({static_cast<std::byte*>(address), bytes}, bytes);
  }
}

void make_objects_private(const LoadedObjects::List& objects, bool constructed) {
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
  make_streams_private(objects);
  make_hidden_variables_private(objects);
}

void make_program_private() {
  const LoadedObjects::List& objects = program->objects.of_program();
  make_objects_private(objects);
  start_dispatching_signals();
  share_arguments();
  prepare_sleep(objects);
  // A program that reads the whole environment never asks for these by name.
  if (any_mentions(objects, {"environ", "__environ"})) {
    program->constructors.insert(program->constructors.begin(),
                                 [](int, char**, char**) { add_job_variables(); });
  }
}

}  // namespace mupi::shim

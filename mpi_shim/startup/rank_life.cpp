#include "mpi_shim/startup/rank_life.hpp"

#include <unistd.h>

#include <cerrno>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/process/workers.hpp"
#include "libmupi/run/outcome.hpp"
#include "mpi_shim/libc/children.hpp"
#include "mpi_shim/libc/dynamic_loading.hpp"
#include "mpi_shim/libc/exit_handlers.hpp"
#include "mpi_shim/libc/open_streams.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/replay/detour.hpp"
#include "mpi_shim/replay/recorder.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {
namespace {

// Apart from run_rank(), so that the frame under main() stays empty. Constructors are charged like
// the rest of the program.
[[gnu::noinline]] void construct_program() {
  errno = 0;
  simulation().service<ComputeClock>().start();
  for (const Constructor constructor : program->constructors) {
    constructor(program->argc, program->argv, environ);
  }
}

}  // namespace

void run_rank() {
  construct_program();
  exit_program(program->main(program->argc, program->argv, environ));
}

[[gnu::noinline]] void exit_program(int status) {
  run_exit_handlers(status);
  destroy_opened_libraries();
  for (const Destructor destructor : program->destructors) {
    destructor();
  }
  run_exit_handlers(status);  // Those that the destructors registered.
  if (in_program()) {
    close_own_files();
  } else {
    flush_own_files();
  }
  exit_program_at_once(status);
}

void exit_program_at_once(int status) {
  if (in_forked_child) {
    leave_abruptly(status);
  }
  collect_children_output();
  const CallScope scope("exit");
  if (is_recording) {
    record_exit();
  }
  exit_rank(status);
}

}  // namespace mupi::shim

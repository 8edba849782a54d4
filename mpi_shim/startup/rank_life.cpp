#include "mpi_shim/startup/rank_life.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/process/workers.hpp"
#include "libmupi/run/outcome.hpp"
#include "mpi_shim/libc/children.hpp"
#include "mpi_shim/libc/dynamic_loading.hpp"
#include "mpi_shim/libc/exit_handlers.hpp"
#include "mpi_shim/libc/open_streams.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/threads.hpp"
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
  if (!on_rank_thread()) {
    abandon_run(fmt::format("{} exited with code {} from one of its threads, which only the thread "
                            "that runs main() may do",
                            running_rank_text(), status),
                status != 0 ? status : 1);
  }
  collect_children_output();
  const CallScope scope("exit");
  end_own_threads();
  exit_rank(status);
}

}  // namespace mupi::shim

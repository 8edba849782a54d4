#include "mpi_shim/startup/worker.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <exception>
#include <memory>
#include <new>
#include <stdexcept>

#include "libmupi/config_environment.hpp"
#include "libmupi/diagnose/crash.hpp"
#include "libmupi/diagnose/interruptions.hpp"
#include "libmupi/p2p/matching.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/process/host_usage.hpp"
#include "libmupi/process/progress.hpp"
#include "libmupi/process/workers.hpp"
#include "libmupi/run/outcome.hpp"
#include "mpi_shim/libc/cycle_counter.hpp"
#include "mpi_shim/libc/exit_handlers.hpp"
#include "mpi_shim/libc/folding.hpp"
#include "mpi_shim/libc/open_streams.hpp"
#include "mpi_shim/libc/standard_streams.hpp"
#include "mpi_shim/replay/detour.hpp"
#include "mpi_shim/replay/player.hpp"
#include "mpi_shim/replay/recorder.hpp"
#include "mpi_shim/startup/cluster.hpp"
#include "mpi_shim/startup/debugging.hpp"
#include "mpi_shim/startup/instrumentation.hpp"
#include "mpi_shim/startup/passing_through.hpp"
#include "mpi_shim/startup/preemption.hpp"
#include "mpi_shim/startup/private_data.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/startup/rank_thread.hpp"
#include "mpi_shim/startup/spin_sampler.hpp"
#include "mpi_shim/threads/settings.hpp"
#include "mpi_shim/threads/spinning.hpp"

namespace mupi::shim {
namespace {

// Without mupirun, a program that is linked with the shim is a job of one rank.
Config configure() {
  if (std::optional<Config> config = config_from_environment()) {
    return *config;
  }
  Config config;
  config.command.assign(program->argv, program->argv + program->argc);
  config.print_summary = false;
  return config;
}

void prepare_process(Config& config) {
  if (program->objects.of_program().front()->defines("malloc")) {
    throw std::runtime_error(
        "the program has its own malloc, but its ranks must share one heap; link the allocator as "
        "a shared library, or leave it out");
  }
  forget_launch_variables();
  prepare_thread_libraries(config);
  // libgfortran would hold lines back if the real output is a file.
  if (any_mentions(program->objects.of_program(), {"_gfortran_st_write", "dlopen"})) {
    setenv("GFORTRAN_UNBUFFERED_PRECONNECTED", "y", 1);
  }
  raise_descriptor_limit();
  // A standard descriptor that came closed must not be given to the next file that is opened.
  int null_device = 0;
  do {
    null_device = open("/dev/null", O_RDWR);
  } while (null_device >= 0 && null_device <= STDERR_FILENO);
  close(null_device);
}

bool may_cancel() {
  return any_mentions(
      program->objects.of_program(),
      {"MPI_Cancel", "PMPI_Cancel", "MPI_CANCEL", "mpi_cancel", "mpi_cancel_", "mpi_cancel__",
       "pmpi_cancel_", "mpi_cancel_f08_", "pmpi_cancel_f08_", "dlopen"});
}

std::unique_ptr<engine::Transport> connect_workers(const Config& config) {
  const engine::WorkerId workers = config.partition().workers();
  if (config.launched) {
    return join_launched_workers(config);
  }
  return config.started_worker ? join_workers(workers, *config.started_worker)
                               : become_worker(workers);
}

std::string conclude_recording_or_replay(std::optional<Summary>& summary) {
  if (summary && simulation().config().is_replay()) {
    conclude_replay(*summary);
  }
  return is_recording ? conclude_recording(simulation(), summary) : "";
}

int simulate() {
  Config config = configure();
  prepare_process(config);
  prepare_cycle_counter(config);
  prepare_progress_line(config);
  const std::function<void()> body = config.is_replay() ? replay_body(config) : rank_body(config);
  const std::unique_ptr<engine::Transport> transport = connect_workers(config);
  // Never destroyed: taking millions of ranks apart would only delay the exit.
  Simulation& simulation = *std::make_unique<Simulation>(config, *transport, body).release();

  if (may_cancel()) {
    simulation.service<Matching>().expect_cancels();
  }
  if (!config.observation.recording_path.empty()) {
    start_recording(simulation);
  }
  catch_crashes(simulation);
  simulation.service<Interruptions>().install();
  capture_standard_streams();
  make_program_private();
  resume_gprof_sampling();
  catch_exits_within_libc();
  start_preempting();
  start_trapping_cycle_counter();
  char** const host_environment = environ;
  least_folded_bytes = config.least_folded_bytes.value_or(SIZE_MAX);
  thread_runs_ranks = true;
  simulation.run();
  thread_runs_ranks = false;
  environ = host_environment;  // The last rank's is gone, and libraries that we load read it.
  stop_trapping_cycle_counter();
  stop_sampling_for_spins();
  stop_sampling_threads();
  flush_abandoned_files();
  release_standard_streams();
  write_gprof_profile();

  const int exit_code = conclude_run(simulation, conclude_recording_or_replay);
  show_stuck_rank(simulation);
  mark_finished();
  return exit_code;
}

}  // namespace

int run_worker() {
  try {
    return simulate();
  } catch (const std::bad_alloc&) {
    abandon_run("the host has no memory left");
  } catch (const std::exception& error) {
    abandon_run(error.what());
  }
}

}  // namespace mupi::shim

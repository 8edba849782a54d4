#include "cli/run/run_options.hpp"

#include <algorithm>
#include <limits>

#include "cli/run/algorithm_options.hpp"
#include "cli/run/cluster.hpp"
#include "cli/run/host_cores.hpp"
#include "cli/run/machine_options.hpp"
#include "cli/run/observation_options.hpp"
#include "cli/run/repetition.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/options.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/units.hpp"
#include "engine/host_clock.hpp"
#include "libmupi/compute/burst_history.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr Rank most_ranks = std::numeric_limits<Rank>::max();

std::size_t parse_stack_size(const std::string& text) {
  constexpr std::size_t page = 4096;
  const std::size_t bytes = parse_size(text);
  if (bytes < (std::size_t{64} << 10) || bytes > (std::size_t{64} << 30)) {
    refuse("{} is not from 64KiB to 64GiB", in_quotes(text));
  }
  return (bytes + page - 1) / page * page;
}

void declare_job_options(Options& options, Config& config) {
  options.value("-np,-n", "N", "Virtual ranks (required)", [&](const std::string& text) {
    config.ranks = static_cast<Rank>(parse_count(text, 1, most_ranks));
  });
  options.value("--workers", "W", "Real processes (default: the cores that may be used)",
                [&](const std::string& text) {
                  config.workers = static_cast<int>(parse_count(text, 1, most_workers));
                });
  options.value("--lambda", "L", "Ranks in each worker, in place of --workers",
                [&](const std::string& text) {
                  config.lambda = static_cast<Rank>(parse_count(text, 1, most_ranks));
                });
  options.value(
      "--compute", "measured|raw|none",
      "Charge the time between MPI calls: as on a core of its own (default), as it was, or not",
      [&](const std::string& text) {
        config.compute = static_cast<ComputeMode>(parse_choice(text, {"measured", "none", "raw"}));
      });
  options.value("--repeat", "K", "Run K times, and charge each burst of computing its least time",
                [&](const std::string& text) {
                  config.repetition.runs =
                      static_cast<int>(parse_count(text, 1, BurstHistory::most_runs));
                });
  options.flag("--trap-rdtsc", "Make the cycle counter virtual even if only a library reads it",
               [&] { config.trap_cycle_counter = true; });
  options.value("--collectives", "leader|messages",
                "Run collectives through leaders (default), or as messages",
                [&](const std::string& text) {
                  config.collectives =
                      static_cast<CollectiveMode>(parse_choice(text, {"leader", "messages"}));
                });
  options.value(
      "--transport", "shm|mpi", "Join a host's workers by shared memory (default), or by Open MPI",
      [&](const std::string& text) {
        config.transport = static_cast<TransportChoice>(parse_choice(text, {"shm", "mpi"}));
      });
  options.value("--memory-limit", "SIZE",
                "Stop if a host's workers would need more (default: what is free)",
                [&](const std::string& text) { config.memory_limit = parse_size(text); });
  options.value("--stack-size", "SIZE", "Each rank's stack (default 8MiB)",
                [&](const std::string& text) { config.stack_size = parse_stack_size(text); });
}

void declare_output_options(Options& options, Config& config) {
  options.group("Output");
  options.value("--report", "FILE", "Write the run's figures as JSON",
                [&](const std::string& text) { config.report_path = writable_path(text); });
  options.flag("-q,--quiet", "Print no summary", [&] { config.print_summary = false; });
  options.flag("--tag-output", "Start each line with its rank", [&] { config.tag_output = true; });
  options.value("--output-filename", "DIR", "Also write each rank's output to files under DIR",
                [&](const std::string& text) { config.output_directory = make_directory(text); });
}

void declare_mpirun_options(Options& options, Launch& launch) {
  options.group("As in mpirun (options that place or bind real processes are ignored)");
  options.value("-x", "NAME[=VALUE]", "Set an environment variable for the ranks",
                [&](const std::string& text) {
                  if (text.empty() || text.starts_with('=')) {
                    refuse("{} names no variable", in_quotes(text));
                  }
                  // A name alone has nothing to do: the ranks inherit the whole environment.
                  if (text.find('=') != std::string::npos) {
                    launch.exports.push_back(text);
                  }
                });
  options.value("-wdir,-wd", "DIR", "Start the ranks in this directory",
                [&](const std::string& text) { launch.working_directory = text; });
  options.ignore("--oversubscribe,--nooversubscribe,--allow-run-as-root,--use-hwthread-cpus", 0);
  options.ignore("--report-bindings,--bind-to-core,--bind-to-socket,--display-map", 0);
  options.ignore("--bind-to,--map-by,--rank-by,--cpu-set,--prefix", 1);
  options.ignore("--host,-H,--hostfile,--machinefile", 1);
}

void settle_launched_workers(Config& config, int processes) {
  if (processes > config.ranks) {
    refuse("the launcher started {} workers for only {}", processes, counted(config.ranks, "rank"));
  }
  if (config.workers == 0 && config.lambda == 0) {
    config.workers = processes;
  }
  if (config.partition().workers() != processes) {
    refuse("the launcher started {} workers, so leave out --workers and --lambda", processes);
  }
  config.launched = true;
  warn_of_srun_without_pmix();
}

void settle_workers(Config& config) {
  // A launch of one process, such as a shell under srun, leaves the workers to us.
  const int processes = launched_processes().value_or(1);
  if (processes > 1) {
    settle_launched_workers(config, processes);
  } else if (config.lambda == 0) {
    config.workers = config.workers != 0 ? config.workers : std::min(usable_cores(), most_workers);
  } else if (config.workers != 0) {
    refuse("--workers and --lambda decide the same thing; give only one");
  } else if (config.partition().workers() > most_workers) {
    refuse("--lambda {} needs {} workers, and a host runs at most {}; use --lambda {} or more",
           config.lambda, config.partition().workers(), most_workers,
           ((config.ranks - 1) / most_workers) + 1);
  }
  config.workers = config.partition().workers();
}

}  // namespace

std::optional<Launch> read_run_options(const Words& arguments) {
  Launch launch;
  Config& config = launch.config;
  config.launch_nanoseconds = engine::host_nanoseconds();
  config.ranks = 0;
  config.workers = 0;

  Options options("mupirun",
                  "Runs an MPI program on a simulated machine, and says how long it took.",
                  {"mupirun -np 1048576 --latency 1us --bandwidth 10GB/s ./app arg1 arg2",
                   "mupirun -np 16128 --machine cray-xt5 --compute none --report run.json ./app"});
  options.program("A program built with mupicc or for Open MPI, and its own arguments.",
                  launch.command);
  declare_job_options(options, config);
  declare_machine_options(options, config.machine);
  AlgorithmOptions algorithms;
  algorithms.declare_algorithm(options);
  declare_output_options(options, config);
  declare_observation_options(options, config.observation);
  declare_mpirun_options(options, launch);
  algorithms.declare_mca(options);
  if (!options.parse(arguments)) {
    return std::nullopt;
  }

  if (launch.command.empty()) {
    refuse("no program given; write, say, mupirun -np 4 ./app (see mupirun --help)");
  }
  if (config.ranks == 0) {
    refuse("give the number of ranks with -np N, before the program's name");
  }
  settle_observation(config);
  settle_workers(config);
  settle_repetition(config);
  algorithms.apply(launch.exports, config.machine.collectives);
  settle_machine(config.machine, config.ranks);
  return launch;
}

}  // namespace mupi::cli

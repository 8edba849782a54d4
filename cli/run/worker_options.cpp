#include "cli/run/worker_options.hpp"

#include <algorithm>
#include <limits>

#include "cli/run/cluster.hpp"
#include "cli/run/host_cores.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/units.hpp"
#include "libmupi/support/counted.hpp"

namespace mupi::cli {
namespace {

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

}  // namespace

void declare_worker_options(Options& options, Config& config) {
  options.group("The simulation");
  options.value("--workers", "W", "Real processes (default: the cores that may be used)",
                [&](const std::string& text) {
                  config.workers = static_cast<int>(parse_count(text, 1, most_workers));
                });
  options.value(
      "--lambda", "L", "Ranks in each worker, in place of --workers", [&](const std::string& text) {
        config.lambda = static_cast<Rank>(parse_count(text, 1, std::numeric_limits<Rank>::max()));
      });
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
}

void declare_summary_options(Options& options, Config& config) {
  options.group("Output");
  options.value("--report", "FILE", "Write the run's figures as JSON",
                [&](const std::string& text) { config.report_path = writable_path(text); });
  options.flag("-q,--quiet", "Print no summary", [&] { config.print_summary = false; });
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

}  // namespace mupi::cli

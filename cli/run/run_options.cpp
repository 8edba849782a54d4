#include "cli/run/run_options.hpp"

#include <algorithm>
#include <limits>

#include "cli/job/mapping.hpp"
#include "cli/job/mpirun_options.hpp"
#include "cli/job/varied_job.hpp"
#include "cli/run/algorithm_options.hpp"
#include "cli/run/machine_options.hpp"
#include "cli/run/observation_options.hpp"
#include "cli/run/repetition.hpp"
#include "cli/run/worker_options.hpp"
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

// Run-time libraries keep their own records in smaller blocks.
std::size_t parse_folded_size(const std::string& text) {
  const std::size_t bytes = parse_size(text);
  if (bytes < (std::size_t{16} << 10)) {
    refuse("{} is less than 16KiB", in_quotes(text));
  }
  return bytes;
}

void declare_job_options(Options& options, Config& config) {
  declare_worker_options(options, config);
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
  options.value(
      "--fold-memory", "SIZE",
      "Let the ranks share the memory of allocations this large, which ruins their data",
      [&](const std::string& text) { config.least_folded_bytes = parse_folded_size(text); });
  options.value("--stack-size", "SIZE", "Each rank's stack (default 8MiB)",
                [&](const std::string& text) { config.stack_size = parse_stack_size(text); });
}

void declare_output_options(Options& options, Config& config) {
  declare_summary_options(options, config);
  options.flag("--tag-output", "Start each line with its rank", [&] { config.tag_output = true; });
  options.value("--output-filename", "DIR", "Also write each rank's output to files under DIR",
                [&](const std::string& text) { config.output_directory = make_directory(text); });
}

// What --wrapper and --app say.
struct JobChoices {
  std::optional<Curiosity> curiosity;
  std::string app_file;
};

void declare_job_choices(Options& options, JobChoices& choices) {
  options.value("--app", "FILE", "The programs, one on each line with its options",
                [&](const std::string& text) { choices.app_file = text; });
  options.value("--wrapper", "each|once",
                "Run a wrapper for each rank, or once (default: as its text suggests)",
                [&](const std::string& text) {
                  choices.curiosity = parse_choice(text, {"each", "once"}) == 0 ? Curiosity::of_rank
                                                                                : Curiosity::none;
                });
}

void settle_applications(Launch& launch, const JobChoices& choices) {
  std::int64_t ranks = 0;
  for (const Application& application : launch.applications) {
    if (application.ranks == 0) {
      refuse("give the number of ranks with -np N, before the name of {}",
             in_quotes(application.command.front()));
    }
    ranks += application.ranks;
    Curiosity curiosity = choices.curiosity ? *choices.curiosity : curiosity_of(application);
    if (curiosity == Curiosity::of_rank && application.ranks > most_wrapped_ranks) {
      if (choices.curiosity) {
        refuse("--wrapper each takes at most {} ranks", with_commas(most_wrapped_ranks));
      }
      curiosity = Curiosity::of_job;
      launch.warnings.push_back(fmt::format(
          "{} asks for its rank, but with more than {} ranks it runs once, and has none",
          printable(application.command.front()), with_commas(most_wrapped_ranks)));
    }
    launch.curiosities.push_back(curiosity);
  }
  if (ranks > most_ranks) {
    refuse("a job may have at most {} ranks", with_commas(most_ranks));
  }
  launch.config.ranks = static_cast<Rank>(ranks);
}

// A launcher's processes cannot ask each other what they run, so each program gets its own.
void divide_launched_workers(Launch& launch) {
  Config& config = launch.config;
  if (launch.applications.size() == 1 ||
      (!config.launched && (config.transport != TransportChoice::mpi || config.workers == 1))) {
    return;
  }
  if (config.workers < std::ssize(launch.applications)) {
    refuse("{} need as many workers under a launcher, and there are {}",
           counted(launch.applications.size(), "program"), config.workers);
  }
  std::vector<Rank> groups;
  std::ranges::transform(launch.applications, std::back_inserter(groups), &Application::ranks);
  config.worker_bounds = divide_among_workers(groups, config.workers);
}

// NOLINTNEXTLINE(misc-no-recursion): once, with the words of --app's file.
std::optional<Launch> read_launch(const Words& arguments, bool has_read_app_file) {
  Launch launch;
  Config& config = launch.config;
  config.launch_nanoseconds = engine::host_nanoseconds();
  config.workers = 0;

  Options options("mupirun",
                  "Runs an MPI program on a simulated machine, and says how long it took.",
                  {"mupirun -np 1048576 --latency 1us --bandwidth 10GB/s ./app arg1 arg2",
                   "mupirun -np 16128 --machine cray-xt5 --compute none --report run.json ./app"});
  Application first;
  declare_application(options, first);
  declare_job_options(options, config);
  declare_machine_options(options, config.machine);
  Mapping mapping;
  declare_threads_per_rank(options, mapping);
  AlgorithmOptions algorithms;
  algorithms.declare_algorithm(options);
  algorithms.declare_mca(options);
  declare_output_options(options, config);
  declare_observation_options(options, config.observation);
  declare_program_observation(options, config.observation);
  declare_mapping(options, mapping);
  options.group("Several programs, and wrappers");
  JobChoices choices;
  declare_job_choices(options, choices);
  declare_harmless_options(options);
  declare_refused_options(options);
  if (!options.parse(arguments)) {
    return std::nullopt;
  }

  if (!choices.app_file.empty() && !has_read_app_file) {
    if (!first.command.empty()) {
      refuse("--app gives the programs, so leave out {}", in_quotes(first.command.front()));
    }
    Words all = arguments;
    std::ranges::copy(at_place("--app", [&] { return read_app_file(choices.app_file); }),
                      std::back_inserter(all));
    return read_launch(all, true);
  }
  launch.applications = split_applications(std::move(first));
  config.threads_per_rank = threads_per_rank(mapping, launch.applications);
  launch.warnings = apply_mapping(mapping,
                                  {.machine = options.was_given("--machine"),
                                   .ranks_per_node = options.was_given("--ranks-per-node"),
                                   .placement = options.was_given("--placement")},
                                  launch.applications, config.machine);
  std::ranges::copy(warnings_of_parameters(algorithms.parameters()),
                    std::back_inserter(launch.warnings));
  settle_applications(launch, choices);
  settle_observation(config);
  settle_workers(config);
  divide_launched_workers(launch);
  settle_repetition(config);
  algorithms.apply(launch.applications.front().exports, config.machine.collectives);
  settle_machine(config.machine, config.ranks);
  return launch;
}

}  // namespace

std::optional<Launch> read_run_options(const Words& arguments) {
  return read_launch(arguments, false);
}

}  // namespace mupi::cli

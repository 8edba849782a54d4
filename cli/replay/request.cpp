#include "cli/replay/request.hpp"

#include <absl/strings/str_split.h>

#include <array>
#include <filesystem>

#include "cli/run/algorithm_options.hpp"
#include "cli/run/machine_options.hpp"
#include "cli/run/observation_options.hpp"
#include "cli/run/worker_options.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/units.hpp"
#include "engine/host_clock.hpp"
#include "libmupi/recording/file.hpp"
#include "libmupi/support/counted.hpp"

namespace mupi::cli {
namespace {

// Each has two numbers in the grown recording.
constexpr std::int64_t most_ranks = recording::most_numbers / 4;

Grid parse_grid(const std::string& text) {
  Grid grid;
  std::int64_t ranks = 1;
  for (const auto part : absl::StrSplit(text, absl::ByAnyChar("xX"))) {
    grid.sizes.push_back(static_cast<int>(parse_count(std::string(part), 2, most_ranks)));
    ranks *= grid.sizes.back();
    if (ranks > most_ranks || grid.sizes.size() > most_axes) {
      refuse("a grid has at most {} axes and {}", most_axes, counted(most_ranks, "rank"));
    }
  }
  return grid;
}

void declare_replay_options(Options& options, ReplayRequest& request) {
  options.operands("RECORDING...",
                   "From mupirun --record: one to replay, or two or more sizes to grow from.",
                   request.paths);
  options.value("-np,-n", "N", "Grow the job to so many ranks", [&](const std::string& text) {
    request.ranks = static_cast<Rank>(parse_count(text, 1, most_ranks));
  });
  options.value("--grid", "AxBxC", "Grow it to this grid of ranks",
                [&](const std::string& text) { request.grid = parse_grid(text); });
  options.flag("--sensitivity", "Find the critical path, and the latency that the job can bear",
               [&] { request.wants_sensitivity = true; });
  options.flag("--describe", "Say what each file holds, and replay nothing",
               [&] { request.describes = true; });
}

void check_request(ReplayRequest& request) {
  if (request.paths.empty()) {
    refuse("name a recording, which mupirun --record FILE makes");
  }
  if (request.grid) {
    if (request.ranks.value_or(request.grid->ranks()) != request.grid->ranks()) {
      refuse("--grid {} has {}, and -np gives another number", request.grid->text(),
             counted(request.grid->ranks(), "rank"));
    }
    request.ranks = request.grid->ranks();
  }
  for (const std::string& path : request.paths) {
    for (const std::string& output :
         {request.config.report_path, request.config.observation.trace_path}) {
      if (std::error_code unknown; std::filesystem::equivalent(path, output, unknown)) {
        refuse("the report or the trace would overwrite the recording {}", in_quotes(path));
      }
    }
  }
}

}  // namespace

std::optional<ReplayRequest> read_replay_request(const Words& arguments) {
  ReplayRequest request;
  Config& config = request.config;
  config.launch_nanoseconds = engine::host_nanoseconds();
  config.workers = 0;
  Options options(
      "mupi replay",
      "Runs a recorded job again without its program: on another machine, or grown to more ranks.",
      {"mupi replay 216.rec --machine archer2 --profile",
       "mupi replay 64.rec 216.rec -np 1000000 --machine archer2",
       "mupi replay 216.rec --sensitivity --report run.json"});
  declare_replay_options(options, request);
  declare_worker_options(options, config);
  declare_machine_options(options, config.machine);
  AlgorithmOptions algorithms;
  algorithms.declare_algorithm(options);
  algorithms.declare_mca(options);
  declare_summary_options(options, config);
  declare_observation_options(options, config.observation);
  options.decline("--compute",
                  "a replay charges what was recorded, so give it to mupirun --record");
  if (!options.parse(arguments)) {
    return std::nullopt;
  }
  request.layout = {.machine = options.was_given("--machine"),
                    .ranks_per_node = options.was_given("--ranks-per-node"),
                    .placement = options.was_given("--placement")};
  algorithms.apply({}, config.machine.collectives);
  check_request(request);
  return request;
}

recording::Recording read_recording_file(const std::string& path) {
  try {
    return recording::read_recording(path);
  } catch (const recording::BadRecording& error) {
    refuse("{}: {}", printable(path), error.what());
  }
}

void fit_to_recording(Config& config, GivenLayout layout, const recording::Recording& recording) {
  config.ranks = recording.ranks();
  config.command = recording.origin.command;
  config.compute = ComputeMode::none;
  config.threads_per_rank = recording.origin.threads_per_rank;
  Mapping mapping;
  mapping.threads_per_rank = config.threads_per_rank;
  std::array<Application, 1> job;
  job.front().ranks = config.ranks;
  apply_mapping(mapping, layout, job, config.machine);
  settle_machine(config.machine, config.ranks);
}

}  // namespace mupi::cli

// mupi replay: runs a recorded job on another machine, or grown to more ranks.
#include <absl/strings/str_join.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "cli/grow/growth.hpp"
#include "cli/replay/description.hpp"
#include "cli/replay/replay_run.hpp"
#include "cli/replay/request.hpp"
#include "cli/replay/search.hpp"
#include "cli/run/cluster.hpp"
#include "cli/run/launch.hpp"
#include "cli/run/observation_options.hpp"
#include "cli/run/worker_options.hpp"
#include "cli/subcommands/subcommands.hpp"
#include "cli/support/failure.hpp"
#include "libmupi/recording/number_stream.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

using Json = nlohmann::ordered_json;
using recording::Recording;

constexpr std::size_t trends_in_summary = 5;
constexpr Rank most_ranks_for_sensitivity = 1 << 16;

// What the summary and the report add to those of a direct run.
struct Findings {
  Words notes;
  Json facts = {{"extrapolated", false}};
};

std::vector<Recording> read_in_order_of_size(const Words& paths) {
  std::vector<Recording> recordings;
  std::ranges::transform(paths, std::back_inserter(recordings), read_recording_file);
  std::ranges::sort(recordings, {}, &Recording::ranks);
  for (std::size_t place = 1; place < recordings.size(); ++place) {
    const Recording& one = recordings[place - 1];
    const Recording& other = recordings[place];
    if (one.ranks() == other.ranks()) {
      refuse("two recordings have {}, and growing needs different sizes",
             counted(one.ranks(), "rank"));
    }
    if (one.origin.compute != other.origin.compute ||
        one.origin.threads_per_rank != other.origin.threads_per_rank) {
      refuse("the recordings of {} and {} ranks differ in --compute or --threads-per-rank",
             one.ranks(), other.ranks());
    }
  }
  return recordings;
}

void check_growth(const ReplayRequest& request, Recording largest, Recording predicted,
                  Findings& findings) {
  Config config = request.config;
  if (config.machine.placement == Placement::file) {
    config.machine.placement = Placement::block;  // The file is for the grown job.
    config.machine.placed_nodes.clear();
  }
  const Rank ranks = largest.ranks();
  const double recorded = ReplayedJob(std::move(largest)).trial(config, request.layout);
  const double grown = ReplayedJob(std::move(predicted)).trial(config, request.layout);
  const double error = recorded != 0 ? (grown / recorded) - 1 : 0;
  findings.facts["check"] = {{"ranks", ranks},
                             {"recorded_seconds", recorded},
                             {"predicted_seconds", grown},
                             {"error_fraction", error}};
  findings.notes.push_back(
      fmt::format("as a check, the smaller recordings predict {} on {}, for a recorded {}: an "
                  "error of {:+.1f}%",
                  readable_seconds(grown, 4), counted(ranks, "rank"), readable_seconds(recorded, 4),
                  100 * error));
}

ReplayedJob grown_job(const ReplayRequest& request, std::vector<Recording> recordings, Rank ranks,
                      Findings& findings) {
  Growth growth = grow(recordings, ranks, request.grid);
  Words sizes;
  std::ranges::transform(recordings, std::back_inserter(sizes),
                         [](const Recording& each) { return with_commas(each.ranks()); });
  findings.notes.push_back(
      fmt::format("extrapolated from {} ranks to a {}grid of {}, with {} of ranks", listed(sizes),
                  growth.periodic == 0                        ? ""
                  : growth.periodic == growth.grid.all_axes() ? "periodic "
                                                              : "partly periodic ",
                  growth.grid.text(),
                  growth.classes == 1 ? "1 class" : with_commas(growth.classes) + " classes"));
  findings.facts["extrapolated"] = true;
  findings.facts["grid"] = growth.grid.sizes;
  findings.facts["trends"] = growth.trends;
  // A launcher's other processes have no summary.
  if (launched_processes().value_or(1) == 1 || launched_process_number() == 0) {
    check_growth(request, std::move(recordings.back()), std::move(growth.check), findings);
  }
  for (std::size_t place = 0; place < std::min(growth.trends.size(), trends_in_summary); ++place) {
    findings.notes.push_back("by its trend, " + printable(growth.trends[place]));
  }
  if (growth.trends.size() > trends_in_summary) {
    findings.notes.push_back(fmt::format(
        "--report lists {}", counted(growth.trends.size() - trends_in_summary, "more trend")));
  }
  return ReplayedJob(std::move(growth.job));
}

ReplayedJob job_of(const ReplayRequest& request, std::vector<Recording> recordings, Rank ranks,
                   Findings& findings) {
  for (const Recording& each : recordings) {
    findings.facts["recorded_ranks"].push_back(each.ranks());
  }
  const auto recorded = std::ranges::find(recordings, ranks, &Recording::ranks);
  if (recorded == recordings.end()) {
    return grown_job(request, std::move(recordings), ranks, findings);
  }
  findings.notes.push_back(
      fmt::format("replayed from a run with --compute {}", recorded->origin.compute));
  return ReplayedJob(std::move(*recorded), request.paths.size() == 1 ? request.paths.front() : "");
}

// The setting is that of --latency, which holds within nodes and between them.
void find_latency_limits(const ReplayRequest& request, const ReplayedJob& job, Findings& findings) {
  constexpr double least_latency = 1e-9;
  constexpr double most_latency = 60;
  SettingSearch search(
      [&](double latency) {
        Config config = request.config;
        Machine& machine = config.machine;
        machine.within_node.latency = machine.between_nodes.latency = Duration::seconds(latency);
        machine.barrier_time = machine.barrier_time == Duration()
                                   ? Duration()
                                   : std::max(machine.barrier_time, Duration::seconds(latency));
        return job.trial(config, request.layout);
      },
      std::max(least_latency, std::min(request.config.machine.within_node.latency,
                                       request.config.machine.between_nodes.latency)
                                  .in_seconds()),
      most_latency);
  const double base = job.trial(request.config, request.layout);
  Words limits;
  for (const double slowdown : {0.01, 0.05, 0.1}) {
    Json& limit =
        findings.facts["latency_limits"].emplace_back(Json{{"slowdown_fraction", slowdown},
                                                           {"latency_seconds", nullptr},
                                                           {"virtual_seconds", nullptr}});
    const double guess = request.config.machine.between_nodes.latency.in_seconds();
    if (const auto latency = search.find(base * (1 + slowdown), base * slowdown / 50, guess);
        latency && base != 0) {
      limit["latency_seconds"] = *latency;
      limit["virtual_seconds"] = search.time_at(*latency);
      limits.push_back(fmt::format("{} slower at {}", readable_percent(slowdown),
                                   readable_seconds(*latency, 4)));
    }
  }
  findings.notes.push_back(limits.empty()
                               ? "no --latency up to a minute makes the job 1% slower"
                               : "by --latency, the job is " + absl::StrJoin(limits, ", "));
}

Rank ranks_of(const ReplayRequest& request, const std::vector<Recording>& recordings) {
  const Rank ranks = request.ranks.value_or(recordings.front().ranks());
  if (recordings.size() > 1 && !request.ranks) {
    refuse("give -np N to grow the job from these recordings, or name one to replay");
  }
  if (recordings.size() == 1 && ranks != recordings.front().ranks()) {
    refuse("the recording has {}; to grow the job, also give one of another size",
           counted(recordings.front().ranks(), "rank"));
  }
  if (request.wants_sensitivity && ranks > most_ranks_for_sensitivity) {
    refuse("--sensitivity replays the job many times, and takes at most {}",
           counted(most_ranks_for_sensitivity, "rank"));
  }
  return ranks;
}

[[noreturn]] void replay(const ReplayRequest& request, const Words& arguments) {
  std::vector<Recording> recordings = read_in_order_of_size(request.paths);
  Config config = request.config;
  config.ranks = ranks_of(request, recordings);
  settle_observation(config);
  settle_workers(config);
  if (request.wants_sensitivity) {
    if (config.launched) {
      refuse("--sensitivity follows the job in one process, so leave out the launcher");
    }
    config.replay.finds_critical_path = true;
    config.workers = 1;
    config.lambda = 0;
  }
  if (needs_own_mpirun(config)) {
    Words again{"replay"};
    again.insert(again.end(), arguments.begin(), arguments.end());
    relaunch_under_mpirun(config.workers, again);
  }
  Findings findings;
  const ReplayedJob job = job_of(request, std::move(recordings), config.ranks, findings);
  fit_to_recording(config, request.layout, job.recording());
  const Words warnings = replay_warnings(job.recording(), config.machine.ranks_per_node);
  findings.facts["warnings"] = warnings;
  for (const std::string& warning :
       !config.launched || launched_process_number() == 0 ? warnings : Words()) {
    fmt::print(stderr, "mupi replay: warning: {}\n", warning);
  }
  if (request.wants_sensitivity) {
    find_latency_limits(request, job, findings);
  }
  config.replay.notes = std::move(findings.notes);
  config.replay.facts = findings.facts.dump(-1, ' ', false, Json::error_handler_t::replace);
  job.execute(config);
}

}  // namespace

int replay_command(const Words& arguments) try {
  const std::optional<ReplayRequest> request = read_replay_request(arguments);
  if (request && !request->describes) {
    replay(*request, arguments);
  }
  const char* separator = "";
  for (const std::string& path : request ? request->paths : Words()) {
    fmt::print("{}{}", std::exchange(separator, "\n"),
               describe_recording(path, read_recording_file(path)));
  }
  return 0;
} catch (const recording::BadRecording& error) {
  refuse("{}", error.what());
}

}  // namespace mupi::cli

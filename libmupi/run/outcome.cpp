#include "libmupi/run/outcome.hpp"

#include <fmt/core.h>

#include <optional>
#include <string>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/compute/repeated_runs.hpp"
#include "libmupi/diagnose/interruptions.hpp"
#include "libmupi/diagnose/post_mortem.hpp"
#include "libmupi/gather.hpp"
#include "libmupi/observe/results.hpp"
#include "libmupi/observe/summary.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/process/faults.hpp"
#include "libmupi/process/output.hpp"
#include "libmupi/process/progress.hpp"
#include "libmupi/support/json_text.hpp"
#include "libmupi/support/readable.hpp"
#include "libmupi/threads/schedulers.hpp"

namespace mupi {
namespace {

// The lowest rank whose exit code was not zero.
struct FailedExit final : Service {
  explicit FailedExit(Simulation& /*simulation*/) {}
  std::optional<Fault> lowest;
};

// On all workers together. Worker 0 gets the one that comes first.
std::optional<Fault> gather_first_fault(Simulation& simulation, const std::optional<Fault>& own) {
  std::optional<Fault> first;
  for (auto& faults : gather_values(
           simulation.engine(), own ? std::vector{own->with_details()} : std::vector<Fault>())) {
    if (!faults.empty() && (!first || faults.front().precedes(*first))) {
      first = std::move(faults.front());
    }
  }
  return first;
}

[[gnu::cold]] void note_bad_exit(int code) {
  const Rank rank = simulation().rank();
  if (simulation().locals().phase == Phase::initialized) {
    end_run(fmt::format("{} exited with code {} without calling MPI_Finalize", running_rank_text(),
                        code),
            code != 0 ? code : 1, "no finalize");
  }
  std::optional<Fault>& lowest = simulation().service<FailedExit>().lowest;
  if (!lowest || rank < lowest->rank) {
    lowest = Fault{.time = {}, .rank = rank, .exit_code = code, .kind = {}, .message = {}};
  }
}

std::string virtual_time_text(Time time) { return readable_seconds(time.in_seconds(), 6); }

Fault deadlock_of(const FinalState& state, Rank ranks) {
  const Time time = state.latest_clock();
  return {.time = time,
          .kind = "deadlock",
          .message = fmt::format("deadlock at {}: {} of {} can never go on{}{}",
                                 virtual_time_text(time), with_commas(state.unfinished_ranks()),
                                 counted(ranks, "rank"), locations_text(state), waits_text(state))};
}

// The fault, with where the ranks are if it was an interruption; or else a deadlock or the time
// limit; or nothing, if all ranks finished.
std::optional<Fault> final_fault(std::optional<Fault> fault, const FinalState& state,
                                 const Config& config) {
  if (fault && fault->is_interruption) {
    fault->time = state.latest_clock();
    fault->message += fmt::format(", at a virtual time of {}{}", virtual_time_text(fault->time),
                                  locations_text(state));
  }
  if (fault || state.unfinished_ranks() == 0) {
    return fault;
  }
  if (!state.reached_time_limit) {
    return deadlock_of(state, config.ranks);
  }
  const Time limit(config.observation.time_limit.value_or(Duration()));
  return Fault{.time = limit,
               .exit_code = exit_code_of_limit,
               .kind = "time limit",
               .message = fmt::format("time limit: the run was stopped at a virtual time of {}{}",
                                      virtual_time_text(limit), locations_text(state))};
}

// Puts the fault and any warnings into the summary, and returns them for standard error.
std::string record_fault(const std::optional<Fault>& fault, const FinalState& state,
                         Summary& summary) {
  std::string text;
  if (fault) {
    summary.outcome = fault->kind;
    summary.exit_code = fault->exit_code;
    summary.total.latest_finish = fault->time;
    summary.sections.push_back(
        {.key = "fault", .json = fmt::format(R"({{"message":{}}})", json_string(fault->message))});
    text = as_our_lines(fault->message);
  }
  // A run that was cut short leaves messages on their way. In a deadlock they may be the clue.
  if (fault ? fault->kind == "deadlock" : summary.total.finished_ranks == summary.config.ranks) {
    std::string list;
    for (const std::string& warning : state.leaks.warnings()) {
      text += as_our_lines("warning: " + warning);
      list.append(list.empty() ? "" : ",").append(json_string(warning));
    }
    summary.sections.push_back({.key = "warnings", .json = '[' + list + ']'});
  }
  return text;
}

}  // namespace

void exit_rank(int status) {
  simulation().service<Output>().end_lines();
  const int code = status & 0xFF;
  if (code != 0 || simulation().locals().phase == Phase::initialized) [[unlikely]] {
    note_bad_exit(code);
  }
  simulation().end_rank();
}

int conclude_run(Simulation& simulation, const Conclusion& further) {
  simulation.service<Interruptions>().disarm();
  auto& faults = simulation.service<Faults>();
  faults.disarm();
  auto& output = simulation.service<Output>();
  output.send_rest();
  const auto fault = gather_first_fault(simulation, faults.first());
  const auto failed_exit = gather_first_fault(simulation, simulation.service<FailedExit>().lowest);
  output.commit_rest();
  const std::optional<FinalState> state =
      simulation.service<PostMortem>().gather(fault && fault->is_interruption);
  std::optional<Summary> summary = gather_summary(simulation);
  simulation.service<ComputeClock>().add_to_summary(summary);
  simulation.service<threads::Schedulers>().add_to_summary(summary);
  const std::string repeat_failure = simulation.config().repetition.runs > 1
                                         ? simulation.service<RepeatedRuns>().conclude(summary)
                                         : "";
  const std::string trace_failure = deliver_observations(simulation, summary);
  const std::string further_failure = further(summary);
  if (!summary || !state) {
    return 0;
  }
  std::string text = record_fault(final_fault(fault, *state, summary->config), *state, *summary);
  for (const std::string& failure :
       {output.sink().failure(), repeat_failure, trace_failure, further_failure}) {
    if (!failure.empty()) {
      text += as_our_lines(failure);
      summary->outcome = summary->outcome == "finished" ? "output failed" : summary->outcome;
      summary->exit_code = std::max(summary->exit_code, 1);
    }
  }
  if (failed_exit && !fault) {
    summary->exit_code = failed_exit->exit_code;
    text +=
        fmt::format("mupi: rank {} exited with code {}\n", failed_exit->rank, summary->exit_code);
  }
  erase_progress_line();
  write_fully(output.sink().descriptor(Stream::error), text);
  return publish_summary(*summary);
}

}  // namespace mupi

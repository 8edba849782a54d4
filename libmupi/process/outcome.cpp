#include "libmupi/process/outcome.hpp"

#include <fmt/core.h>

#include <optional>
#include <string>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/compute/repeated_runs.hpp"
#include "libmupi/diagnose/inquest.hpp"
#include "libmupi/diagnose/interruptions.hpp"
#include "libmupi/diagnose/verdict.hpp"
#include "libmupi/observe/packing.hpp"
#include "libmupi/observe/progress.hpp"
#include "libmupi/observe/results.hpp"
#include "libmupi/observe/summary.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/process/faults.hpp"
#include "libmupi/process/output.hpp"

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

}  // namespace

void exit_rank(int status) {
  simulation().service<Output>().end_lines();
  const int code = status & 0xFF;
  if (code != 0 || simulation().locals().phase == Phase::initialized) [[unlikely]] {
    note_bad_exit(code);
  }
  simulation().end_rank();
}

int conclude_run(Simulation& simulation) {
  simulation.service<Interruptions>().stand_down();
  auto& faults = simulation.service<Faults>();
  faults.stand_down();
  auto& output = simulation.service<Output>();
  output.send_rest();
  const auto fault = gather_first_fault(simulation, faults.first());
  const auto failed_exit = gather_first_fault(simulation, simulation.service<FailedExit>().lowest);
  output.commit_rest();
  const std::optional<Aftermath> aftermath =
      simulation.service<Inquest>().gather(fault && fault->is_interruption);
  std::optional<Summary> summary = gather_summary(simulation);
  simulation.service<ComputeClock>().add_to_summary(summary);
  const std::string repeat_failure = simulation.config().repetition.runs > 1
                                         ? simulation.service<RepeatedRuns>().conclude(summary)
                                         : "";
  const std::string trace_failure = deliver_observations(simulation, summary);
  if (!summary || !aftermath) {
    return 0;
  }
  std::string text =
      record_verdict(find_verdict(fault, *aftermath, summary->config), *aftermath, *summary);
  for (const std::string& failure : {output.sink().failure(), repeat_failure, trace_failure}) {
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
  make_way_for_output();
  write_fully(output.sink().descriptor(Stream::error), text);
  return publish_summary(*summary);
}

}  // namespace mupi

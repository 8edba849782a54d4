#include "libmupi/observe/summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <system_error>

#include "engine/host_clock.hpp"
#include "libmupi/collectives/call_counts.hpp"
#include "libmupi/collectives/leader/scope.hpp"
#include "libmupi/network/link_use.hpp"
#include "libmupi/network/routed_model.hpp"
#include "libmupi/process/host_usage.hpp"
#include "libmupi/simulation.hpp"
#include "libmupi/support/atomic_file.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi {
namespace {

// Stands in for the launch of a program that was started without mupirun.
const std::int64_t load_nanoseconds = engine::host_nanoseconds();

void add_figures(WorkerFigures& total, const WorkerFigures& worker) {
  engine::Counters& sum = total.counters;
  sum.local_events += worker.counters.local_events;
  sum.remote_events += worker.counters.remote_events;
  sum.remote_bytes += worker.counters.remote_bytes;
  sum.context_switches += worker.counters.context_switches;
  sum.reductions = std::max(sum.reductions, worker.counters.reductions);
  for (std::size_t kind = 0; kind < sum.remote_by_kind.size(); ++kind) {
    sum.remote_by_kind[kind] += worker.counters.remote_by_kind[kind];
  }
  total.latest_finish = std::max(total.latest_finish, worker.latest_finish);
  total.finished_ranks += worker.finished_ranks;
  total.peak_bytes += worker.peak_bytes;
  total.cpu_seconds += worker.cpu_seconds;
  total.collective_calls.leader += worker.collective_calls.leader;
  total.collective_calls.messages += worker.collective_calls.messages;
}

}  // namespace

std::optional<Summary> gather_summary(Simulation& simulation) {
  const WorkerFigures own{
      .counters = simulation.engine().counters(),
      .latest_finish = simulation.latest_finish(),
      .finished_ranks = simulation.finished_ranks(),
      .peak_bytes = host_peak_bytes(),
      .cpu_seconds = host_cpu_seconds(),
      .collective_calls = simulation.service<collectives::CallCounter>().counts};
  const auto contributions = simulation.engine().gather(engine::bytes_of(own));
  const Machine& machine = simulation.machine();
  network::LinkUse link_use;
  if (const auto* routed = dynamic_cast<network::RoutedModel*>(&network::model_of(simulation))) {
    link_use = gather_link_use(simulation.engine(), routed->fabric());
  }
  if (simulation.engine().self() != 0) {
    return std::nullopt;
  }
  Summary summary;
  summary.config = simulation.config();
  for (engine::Bytes bytes : contributions) {
    summary.workers.push_back(engine::take<WorkerFigures>(bytes));
    add_figures(summary.total, summary.workers.back());
  }
  if (machine.has_topology()) {
    const Time finish = summary.total.latest_finish;
    summary.notes = link_use.summary_lines(machine, finish);
    if (summary.total.collective_calls.leader != 0 &&
        summary.config.collectives == CollectiveMode::leader &&
        machine.ranks >= collectives::leader::fewest_ranks_off_links) {
      summary.notes.emplace_back(
          "small barriers and allreduces in large groups met no queues at links; if links are busy "
          "during those, use --collectives messages");
    }
    summary.sections.push_back({.key = "network", .json = link_use.json(machine, finish)});
  } else if (!machine.has_links() && machine.ranks > 1) {
    summary.notes.emplace_back(
        "the network is ideal, with nothing shared; --machine archer2 is a real one");
  }
  if (const auto least = summary.config.least_folded_bytes) {
    summary.notes.push_back(fmt::format(
        "the ranks shared their allocations of {} or more, so the computed results mean nothing",
        readable_bytes(*least)));
  }
  const std::int64_t launch = summary.config.launch_nanoseconds;
  summary.wall_seconds =
      static_cast<double>(engine::host_nanoseconds() - (launch != 0 ? launch : load_nanoseconds)) /
      1e9;
  return summary;
}

std::string summary_text(const Summary& summary) {
  const engine::Partition partition = summary.config.partition();
  const engine::Counters& counters = summary.total.counters;
  const int cores = summary.config.cores_per_rank();
  std::string text = fmt::format(
      "mupi: virtual time {}, wall time {}\n"
      "mupi: {} on {} (λ = {}), peak memory {}\n"
      "mupi: events {} local and {} remote, context switches {}\n",
      readable_seconds(summary.total.latest_finish.in_seconds(), 6),
      readable_seconds(summary.wall_seconds),
      counted(partition.processes(), "rank") + (cores > 1 ? " of " + counted(cores, "thread") : ""),
      counted(partition.workers(), "worker"), with_commas(partition.largest_block()),
      readable_bytes(summary.total.peak_bytes), with_commas(counters.local_events),
      with_commas(counters.remote_events), with_commas(counters.context_switches));
  if (const CollectiveCounts& calls = summary.total.collective_calls; calls.messages != 0) {
    text += fmt::format("mupi: collectives {} by leaders and {} as messages\n",
                        with_commas(calls.leader), with_commas(calls.messages));
  }
  for (const std::string& note : summary.notes) {
    text += fmt::format("mupi: {}\n", note);
  }
  return text;
}

int publish_summary(const Summary& summary) {
  if (summary.config.print_summary) {
    std::fputs(summary_text(summary).c_str(), stderr);
  }
  if (!summary.config.report_path.empty()) {
    try {
      write_file_atomically(summary.config.report_path, report_json(summary));
    } catch (const std::system_error& error) {
      std::fputs(fmt::format("mupi: {}\n", error.what()).c_str(), stderr);
      return summary.exit_code != 0 ? summary.exit_code : 1;
    }
  }
  return summary.exit_code;
}

}  // namespace mupi

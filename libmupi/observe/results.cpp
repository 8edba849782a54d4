#include "libmupi/observe/results.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "libmupi/observe/profiler.hpp"
#include "libmupi/observe/tracer.hpp"
#include "libmupi/support/atomic_file.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi {
namespace {

void write_trace(const Timeline& timeline, Summary& summary) {
  const Config& config = summary.config;
  const std::string& path = config.observation.trace_path;
  std::string title;
  for (const std::string& word : config.command) {
    title.append(title.empty() ? "" : " ").append(word);
  }
  if (is_otf2_path(path)) {
    write_otf2_trace(timeline, title, path);
  } else {
    write_file_atomically(path, chrome_trace(timeline, title));
  }
  if (std::ssize(timeline.ranks) < config.ranks) {
    summary.notes.push_back(fmt::format("the trace holds {} of the {} (see --trace-ranks)",
                                        with_commas(timeline.ranks.size()),
                                        counted(config.ranks, "rank")));
  }
  if (const auto cut = std::ranges::count(timeline.ranks, true, &RankTimeline::cut_short)) {
    summary.notes.push_back(fmt::format(
        "the trace of {} ends early, as the traced ranks share {} events; trace fewer ranks",
        counted(cut, "rank"), with_commas(Tracer::most_events)));
  }
}

}  // namespace

void start_observers(Simulation& simulation) {
  const Observation& observation = simulation.config().observation;
  if (observation.profile) {
    simulation.service<Profiler>();
  }
  if (!observation.trace_path.empty()) {
    simulation.service<Tracer>();
  }
}

std::string deliver_observations(Simulation& simulation, std::optional<Summary>& summary) {
  const Observation& observation = simulation.config().observation;
  const auto profile = observation.profile ? simulation.service<Profiler>().gather() : std::nullopt;
  const auto timeline =
      observation.trace_path.empty() ? std::nullopt : simulation.service<Tracer>().gather();
  if (summary && profile) {
    std::ranges::move(profile_findings(*profile), std::back_inserter(summary->notes));
    summary->sections.push_back({.key = "profile", .json = profile_json(*profile)});
  }
  try {
    if (summary && timeline) {
      write_trace(*timeline, *summary);
    }
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return {};
}

}  // namespace mupi

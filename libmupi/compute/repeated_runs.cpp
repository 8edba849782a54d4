#include "libmupi/compute/repeated_runs.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <stdexcept>
#include <system_error>

#include "libmupi/observe/packing.hpp"
#include "libmupi/observe/readable.hpp"

namespace mupi {
namespace {

constexpr std::size_t most_history_bytes = std::size_t{1} << 30;
// Of the compute time. Beyond these shares the summary warns.
constexpr double unmatched_share_that_matters = 0.1;
constexpr double removed_share_that_matters = 1.0 / 3;
// Of the virtual time. A run that computes less is as good with any least times.
constexpr double compute_share_that_matters = 0.01;

struct RepeatFigures {
  BurstHistory::Tally tally;
  bool earlier_was_full = false;
  std::string failure;
};

std::string history_path(Simulation& simulation, int number, int turn) {
  return fmt::format("{}/bursts.{}.{}.{}", simulation.config().repetition.folder, number,
                     simulation.engine().self(), turn);
}

int claim_history_file(Simulation& simulation) {
  for (int turn = 0;; ++turn) {
    const std::string path = history_path(simulation, simulation.config().repetition.number, turn);
    const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file >= 0) {
      close(file);
      return turn;
    }
    if (errno != EEXIST) {
      throw std::runtime_error(
          fmt::format("--repeat: cannot write {}: {}; set TMPDIR to a folder that all workers have",
                      path, std::strerror(errno)));
    }
  }
}

BurstLog take_earlier_bursts(Simulation& simulation, int turn) {
  const std::string path =
      history_path(simulation, simulation.config().repetition.number - 1, turn);
  if (!std::filesystem::exists(path)) {
    return {};
  }
  BurstLog log = BurstLog::load(path);
  std::filesystem::remove(path);
  return log;
}

bool is_last_run(const Config& config) {
  return config.repetition.number == config.repetition.runs;
}

void add_repeat_notes(const RepeatFigures& total, Summary& summary) {
  const BurstHistory::Tally& tally = total.tally;
  const int runs = summary.config.repetition.number;
  const auto share = [](double part, double whole) { return whole > 0 ? part / whole : 0; };
  const double unmatched = share(tally.unmatched_picoseconds, tally.charged_picoseconds);
  const double removed =
      share(tally.measured_picoseconds - tally.charged_picoseconds, tally.measured_picoseconds);
  summary.notes.push_back(
      fmt::format("the least of {} took {} off the last one's compute time; {} of the rest stands "
                  "on fewer runs",
                  counted(runs, "run"), readable_percent(removed), readable_percent(unmatched)));
  if (unmatched > unmatched_share_that_matters) {
    summary.notes.push_back(fmt::format(
        "warning: --repeat could not match {} of {}, which keep more of the host's noise: {}",
        with_commas(tally.unmatched_bursts), counted(tally.bursts, "burst"),
        total.earlier_was_full
            ? fmt::format("a worker keeps only {} of them; use more workers or a shorter run",
                          readable_bytes(most_history_bytes))
            : "the runs took different paths; fix the program's seeds and numbers of steps"));
  }
  const double compute_share = share(tally.measured_picoseconds / 1e12 / summary.config.ranks,
                                     summary.total.latest_finish.in_seconds());
  if (removed > removed_share_that_matters && compute_share > compute_share_that_matters) {
    summary.notes.emplace_back(
        "warning: the runs differ widely. Unless the host was busy, they did different work "
        "between the same calls, and the prediction is too short; compare it with a single run");
  }
}

std::string repeat_json(const BurstHistory::Tally& tally, const Repetition& repetition) {
  return fmt::format(
      R"({{"runs": {}, "run": {}, "bursts": {}, "unmatched_bursts": {}, "measured_seconds": {},
           "charged_seconds": {}, "unmatched_seconds": {}}})",
      repetition.runs, repetition.number, tally.bursts, tally.unmatched_bursts,
      tally.measured_picoseconds / 1e12, tally.charged_picoseconds / 1e12,
      tally.unmatched_picoseconds / 1e12);
}

}  // namespace

RepeatedRuns::RepeatedRuns(Simulation& simulation)
    : simulation_(simulation),
      turn_(claim_history_file(simulation)),
      history_(simulation.engine().local_count(), simulation.config().repetition.number,
               take_earlier_bursts(simulation, turn_),
               is_last_run(simulation.config()) ? 0 : most_history_bytes) {}

std::string RepeatedRuns::conclude(std::optional<Summary>& summary) {
  const Repetition& repetition = simulation_.config().repetition;
  RepeatFigures own{.tally = history_.tally(),
                    .earlier_was_full = history_.earlier().bytes() == most_history_bytes,
                    .failure = {}};
  try {
    history_.recorded().save(history_path(simulation_, repetition.number, turn_));
  } catch (const std::system_error& error) {
    own.failure = fmt::format("--repeat: {}; set TMPDIR to a folder with more room", error.what());
  }
  RepeatFigures total;
  for (const RepeatFigures& worker : gather_values(simulation_.engine(), own)) {
    total.tally.bursts += worker.tally.bursts;
    total.tally.unmatched_bursts += worker.tally.unmatched_bursts;
    total.tally.measured_picoseconds += worker.tally.measured_picoseconds;
    total.tally.charged_picoseconds += worker.tally.charged_picoseconds;
    total.tally.unmatched_picoseconds += worker.tally.unmatched_picoseconds;
    total.earlier_was_full = total.earlier_was_full || worker.earlier_was_full;
    total.failure = total.failure.empty() ? worker.failure : total.failure;
  }
  if (summary) {
    if (repetition.number > 1) {
      add_repeat_notes(total, *summary);
    }
    summary->sections.push_back({.key = "repeat", .json = repeat_json(total.tally, repetition)});
  }
  return total.failure;
}

}  // namespace mupi

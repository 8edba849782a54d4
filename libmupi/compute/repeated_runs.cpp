#include "libmupi/compute/repeated_runs.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <stdexcept>
#include <system_error>

#include "libmupi/gather.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi {
namespace {

constexpr std::size_t most_history_bytes = std::size_t{1} << 30;
// Of the compute time. Beyond these shares the summary warns.
constexpr double unmatched_share_that_matters = 0.1;
constexpr double removed_share_that_matters = 1.0 / 3;
// Of the virtual time. A run that computes less is as good with any least times.
constexpr double compute_share_that_matters = 0.01;

struct RepeatFigures {
  BurstHistory::Totals totals;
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
  const BurstHistory::Totals& totals = total.totals;
  const int runs = summary.config.repetition.number;
  const auto share = [](double part, double whole) { return whole > 0 ? part / whole : 0; };
  const double unmatched = share(totals.unmatched_picoseconds, totals.charged_picoseconds);
  const double removed =
      share(totals.measured_picoseconds - totals.charged_picoseconds, totals.measured_picoseconds);
  summary.notes.push_back(
      fmt::format("the least of {} took {} off the last one's compute time; {} of the rest stands "
                  "on fewer runs",
                  counted(runs, "run"), readable_percent(removed), readable_percent(unmatched)));
  if (unmatched > unmatched_share_that_matters) {
    summary.notes.push_back(fmt::format(
        "warning: --repeat could not match {} of {}, which keep more of the host's noise: {}",
        with_commas(totals.unmatched_bursts), counted(totals.bursts, "burst"),
        total.earlier_was_full
            ? fmt::format("a worker keeps only {} of them; use more workers or a shorter run",
                          readable_bytes(most_history_bytes))
            : "the runs took different paths; fix the program's seeds and numbers of steps"));
  }
  const double compute_share = share(totals.measured_picoseconds / 1e12 / summary.config.ranks,
                                     summary.total.latest_finish.in_seconds());
  if (removed > removed_share_that_matters && compute_share > compute_share_that_matters) {
    summary.notes.emplace_back(
        "warning: the runs differ widely. Unless the host was busy, they did different work "
        "between the same calls, and the prediction is too short; compare it with a single run");
  }
}

std::string repeat_json(const BurstHistory::Totals& totals, const Repetition& repetition) {
  return fmt::format(
      R"({{"runs": {}, "run": {}, "bursts": {}, "unmatched_bursts": {}, "measured_seconds": {},
           "charged_seconds": {}, "unmatched_seconds": {}}})",
      repetition.runs, repetition.number, totals.bursts, totals.unmatched_bursts,
      totals.measured_picoseconds / 1e12, totals.charged_picoseconds / 1e12,
      totals.unmatched_picoseconds / 1e12);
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
  RepeatFigures own{.totals = history_.totals(),
                    .earlier_was_full = history_.earlier().bytes() == most_history_bytes,
                    .failure = {}};
  try {
    history_.recorded().save(history_path(simulation_, repetition.number, turn_));
  } catch (const std::system_error& error) {
    own.failure = fmt::format("--repeat: {}; set TMPDIR to a folder with more room", error.what());
  }
  RepeatFigures total;
  for (const RepeatFigures& worker : gather_values(simulation_.engine(), own)) {
    total.totals.bursts += worker.totals.bursts;
    total.totals.unmatched_bursts += worker.totals.unmatched_bursts;
    total.totals.measured_picoseconds += worker.totals.measured_picoseconds;
    total.totals.charged_picoseconds += worker.totals.charged_picoseconds;
    total.totals.unmatched_picoseconds += worker.totals.unmatched_picoseconds;
    total.earlier_was_full = total.earlier_was_full || worker.earlier_was_full;
    total.failure = total.failure.empty() ? worker.failure : total.failure;
  }
  if (summary) {
    if (repetition.number > 1) {
      add_repeat_notes(total, *summary);
    }
    summary->sections.push_back({.key = "repeat", .json = repeat_json(total.totals, repetition)});
  }
  return total.failure;
}

}  // namespace mupi

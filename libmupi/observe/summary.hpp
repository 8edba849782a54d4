// The figures of a finished run: what each worker contributes, the short summary for standard
// error, and the JSON report.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "libmupi/collectives/call_counts.hpp"
#include "libmupi/config.hpp"

namespace mupi {

class Simulation;

// Raised when a key of the report is removed or changes its meaning. New keys leave it alone.
inline constexpr int report_format_version = 1;

struct WorkerFigures {
  engine::Counters counters;
  Time latest_finish;
  Rank finished_ranks = 0;
  std::uint64_t peak_bytes = 0;
  double cpu_seconds = 0;
  collectives::Counts collective_calls{};
};

// A further top-level key of the report, such as a profile or link use.
struct ReportSection {
  std::string key;
  std::string json;
};

struct Summary {
  Config config;
  std::vector<WorkerFigures> workers;
  WorkerFigures total;  // Sums, but for the finish, which is the latest.
  double wall_seconds = 0;

  // The caller of gather_summary() adds these.
  int exit_code = 0;
  std::string outcome = "finished";  // Or the kind of fault that ended the run.
  std::vector<std::string> notes;    // Further lines of the summary.
  std::vector<ReportSection> sections;
};

// After Simulation::run(), and on all workers together. Only worker 0 gets a value.
std::optional<Summary> gather_summary(Simulation& simulation);

std::string summary_text(const Summary& summary);
std::string report_json(const Summary& summary);

// Prints the summary and writes the report, as far as the configuration asks for them. Returns the
// run's exit code: the summary's, or 1 in place of 0 if it had to say that the report failed.
int publish_summary(const Summary& summary);

}  // namespace mupi

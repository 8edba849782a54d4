// The figures of a finished run. Each layer adds its own, and observe/summary.hpp publishes them.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/engine.hpp"
#include "libmupi/config.hpp"

namespace mupi {

// How many collective calls each method has carried.
struct CollectiveCounts {
  std::uint64_t leader = 0;
  std::uint64_t messages = 0;
};

struct WorkerFigures {
  engine::Counters counters;
  Time latest_finish;
  Rank finished_ranks = 0;
  std::uint64_t peak_bytes = 0;
  double cpu_seconds = 0;
  CollectiveCounts collective_calls{};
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

}  // namespace mupi

// Cuts a job's log into the runs of IMB and OSU benchmarks that it holds.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/calibrate/job_facts.hpp"
#include "cli/support/text.hpp"

namespace mupi::cli {

struct BenchmarkRun {
  std::string title;
  std::optional<std::string> operation;  // Nothing for a benchmark that has no row of ours.
  bool is_imb = false;
  std::size_t title_line = 0;  // From 1.
  Words lines;                 // Those after the title, less a launcher's tag.
  JobFacts job;                // What was last said before it, or else in the name or later on.
  std::optional<int> ranks;    // As the benchmark itself says.
  int waiting_ranks = 0;       // IMB's, which take no part.
};

struct BenchmarkLog {
  std::vector<BenchmarkRun> runs;
  JobFacts job;  // At the end of the log.
};

BenchmarkLog split_log(const std::string& text, const std::string& file_name);

}  // namespace mupi::cli

#include "cli/calibrate/log_rows.hpp"

#include <algorithm>
#include <set>

#include "cli/calibrate/benchmark_times.hpp"
#include "cli/calibrate/operations.hpp"
#include "cli/calibrate/run_shape.hpp"
#include "cli/calibrate/table_cells.hpp"
#include "cli/calibrate/timing_table.hpp"
#include "cli/support/failure.hpp"

namespace mupi::cli {
namespace {

class LogRows {
 public:
  explicit LogRows(const std::string& file_name) : file_name_(file_name) {}

  // Only at its first place, for a log may repeat a benchmark many times.
  void warn_once(const BenchmarkRun& run, const std::string& warning) {
    if (!warning.empty() && said_.insert(warning).second) {
      measured.warnings.push_back(fmt::format(
          "{}: {}",
          printable(run.title_line != 0 ? row_place(file_name_, run.title_line) : file_name_),
          warning));
    }
  }

  void add(const BenchmarkRun& run, const std::vector<Timing>& timings) {
    if (timings.empty()) {
      return;
    }
    const std::string operation = run.operation.value_or("");
    const RunShape shape =
        run_shape(run, std::ranges::min(timings, {}, &Timing::time).time.in_seconds());
    warn_once(run, shape.warning);
    if (run.job.forces_algorithm && is_collective(operation)) {
      warn_once(run,
                "the log forces an algorithm, but its rows are read as the library's own choice; "
                "a table's column 'algorithm' can name it");
    }
    for (const Timing& timing : timings) {
      measured.rows.push_back(
          {operation, shape.nodes, shape.ranks, timing.bytes, timing.time.in_seconds(), ""});
    }
  }

  void read(const BenchmarkRun& run) {
    add(run, benchmark_times(run, run.ranks.value_or(2) / 2, file_name_, measured.warnings));
  }

  MeasuredRows measured;

 private:
  const std::string& file_name_;
  std::set<std::string> said_;
};

// That reader takes more spellings of a table, but only one ping-pong in a file.
std::vector<Timing> only_ping_pong(const std::string& text, const std::string& file_name) {
  try {
    return parse_timing_table(text, file_name);
  } catch (const Failure&) {
    return {};
  }
}

}  // namespace

std::optional<MeasuredRows> rows_of_log(const BenchmarkLog& log, const std::string& text,
                                        const std::string& file_name) {
  const std::vector<Timing> ping_pong = only_ping_pong(text, file_name);
  const bool is_plain = std::ranges::all_of(log.runs, [](const BenchmarkRun& run) {
    return !run.operation ||
           (run.operation == "pingpong" && !run.job.nodes && !run.job.nodes_of_pair);
  });
  if (is_plain && !ping_pong.empty()) {
    return std::nullopt;
  }
  LogRows rows(file_name);
  for (const BenchmarkRun& run : log.runs) {
    if (!run.operation) {
      rows.warn_once(run, fmt::format("the benchmark {} is passed over", in_quotes(run.title)));
    } else if (ping_pong.empty()) {
      rows.read(run);
    } else if (run.operation == "pingpong") {
      rows.add(run, ping_pong);
    } else {
      try {  // A sound ping-pong is enough for a machine, so the rest must not stop it.
        rows.read(run);
      } catch (const Failure& failure) {
        rows.measured.warnings.push_back(printable(failure.what()) +
                                         "; that benchmark is left out");
      }
    }
  }
  if (rows.measured.rows.empty()) {
    refuse("{}: no benchmark here has times of {}",
           row_place(file_name, log.runs.front().title_line), one_of(operation_names()));
  }
  return std::move(rows.measured);
}

MeasuredRows rows_of_ping_pong(const JobFacts& job, const std::string& text,
                               const std::string& file_name) {
  BenchmarkRun run;
  run.operation = "pingpong";
  run.job = job;
  LogRows rows(file_name);
  rows.add(run, parse_timing_table(text, file_name));
  return std::move(rows.measured);
}

}  // namespace mupi::cli

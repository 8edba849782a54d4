#include "cli/calibrate/benchmark_log.hpp"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <algorithm>
#include <utility>

#include "cli/calibrate/operation_table.hpp"
#include "cli/calibrate/operations.hpp"
#include "cli/calibrate/table_lines.hpp"

namespace mupi::cli {
namespace {

Words words_after_hash(const std::string& line) {
  const std::size_t hash = line.find('#');
  if (hash == std::string::npos) {
    return {};
  }
  return absl::StrSplit(absl::AsciiStrToLower(line.substr(hash)), absl::ByAnyChar(" \t#=:()[]"),
                        absl::SkipEmpty());
}

// The name is what stands between "OSU MPI" and "Test".
std::optional<std::string> osu_operation(const std::string& name) {
  if (name == "latency") {
    return "pingpong";
  }
  if (name == "bandwidth" || name == "multiple bandwidth / message rate") {
    return "stream";
  }
  for (const std::string ending : {" personalized exchange latency", " latency"}) {
    if (name.ends_with(ending)) {
      return operation_named(name.substr(0, name.size() - ending.size()));
    }
  }
  return std::nullopt;
}

std::optional<BenchmarkRun> run_titled(const std::string& line) {
  const Words words = words_after_hash(line);
  BenchmarkRun run;
  const auto test = std::ranges::find(words, "test");
  if (words.size() == 2 && words[0] == "benchmarking") {
    run.title = words[1];
    run.operation = operation_named(words[1]);
    run.is_imb = true;
  } else if (test != words.end() && test - words.begin() > 2 && words[0] == "osu") {
    run.title = absl::StrJoin(words.begin() + 1, test, " ");
    const std::string name = absl::StrJoin(words.begin() + 2, test, " ");
    if (words[1] == "mpi" || words[1].starts_with("mpi-")) {
      run.operation = osu_operation(name);
    }
    if (name == "bandwidth") {
      run.ranks = 2;
    }
  } else {
    return std::nullopt;
  }
  return run;
}

// "# #processes = 2", "# ( 30 additional processes waiting", or "# [ pairs: 4 ] [ window size"
bool read_own_ranks(const std::string& line, BenchmarkRun& run) {
  const Words words = words_after_hash(line);
  const auto count_at = [&](std::size_t index) {
    int count = 0;
    const bool is_count = index < words.size() && absl::SimpleAtoi(words[index], &count);
    return is_count && count > 0 && count <= most_measured_ranks / 2 ? count : 0;
  };
  if (count_at(1) != 0 && words[0] == (run.is_imb ? "processes" : "pairs") && !run.ranks) {
    run.ranks = count_at(1) * (run.is_imb ? 1 : 2);
  } else if (count_at(0) != 0 && words.size() > 1 && words[1] == "additional") {
    run.waiting_ranks = count_at(0);
  } else {
    return count_at(0) != 0 && words.size() > 1 && words[1] == "groups";
  }
  return true;
}

// Other nodes have other ranks too, even if the log does not say how many.
JobFacts moved_on(JobFacts job, const JobFacts& said) {
  if (said.nodes) {
    job.nodes_of_pair.reset();
  }
  if (said.nodes && job.nodes && said.nodes != job.nodes) {
    job.ranks.reset();
  }
  job.update(said);
  return job;
}

// What the log has said so far, of the job and of its latest launch.
class JobState {
 public:
  explicit JobState(const JobFacts& named) : job_(named) {}

  void read(const std::string& line) {
    const JobFacts facts = facts_in_line(line);
    if (facts.is_of_one_launch) {
      launch_ = facts;
      is_launch_used_ = false;
    } else {
      since_title_.update(facts);
    }
  }

  JobFacts at_title() {
    if (is_launch_used_ && (since_title_.nodes || since_title_.ranks)) {
      launch_ = {};
    }
    is_launch_used_ = true;
    job_ = moved_on(job_, std::exchange(since_title_, {}));
    JobFacts facts = moved_on(job_, launch_);
    if (launch_.ranks > 2 && !launch_.nodes && facts.ranks_per_node && !facts.is_round_robin) {
      facts.nodes.reset();  // It may fill only some of the job's.
    }
    return facts;
  }

  [[nodiscard]] const JobFacts& since_title() const { return since_title_; }

 private:
  JobFacts job_;
  JobFacts since_title_;
  JobFacts launch_;
  bool is_launch_used_ = false;
};

}  // namespace

BenchmarkLog split_log(const std::string& text, const std::string& file_name) {
  BenchmarkLog log;
  JobState state(facts_in_name(file_name));
  std::string tag;
  std::size_t number = 0;
  for (std::string& line : table_lines(text)) {
    ++number;
    if (line.size() > longest_table_line) {  // Such as a list of paths.
      line.clear();
    }
    if (std::optional<BenchmarkRun> run = run_titled(line)) {
      run->title_line = number;
      run->job = state.at_title();
      log.runs.push_back(std::move(*run));
      tag = line.substr(0, line.find('#'));
      absl::StripTrailingAsciiWhitespace(&tag);
      continue;
    }
    if (log.runs.empty() || !read_own_ranks(line, log.runs.back())) {
      state.read(line);
    }
    if (!log.runs.empty()) {
      log.runs.back().lines.push_back(line.substr(line.starts_with(tag) ? tag.size() : 0));
    }
  }
  // A batch system may describe the job only in its epilogue.
  if (std::ranges::none_of(log.runs,
                           [](const BenchmarkRun& run) { return run.job.nodes.has_value(); })) {
    for (BenchmarkRun& run : log.runs) {
      const JobFacts own = std::exchange(run.job, state.since_title());
      run.job.update(own);
    }
  }
  log.job = state.at_title();
  return log;
}

}  // namespace mupi::cli

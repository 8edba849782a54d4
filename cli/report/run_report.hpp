// What the pages need of a JSON report, under the names of its keys.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "cli/support/text.hpp"

namespace mupi::cli {

struct ReportedSpread {
  double least_seconds = 0;
  std::uint64_t least_rank = 0;
  double most_seconds = 0;
  std::uint64_t most_rank = 0;
};

struct ReportedActivity {
  double mean_seconds = 0;
  ReportedSpread spread;
};

// A call site, or a call at all its sites.
struct ReportedCall {
  std::string call;
  std::string site;
  std::string function;
  std::uint64_t count = 0;
  double computing_before_seconds = 0;
  double communicating_seconds = 0;
  double waiting_seconds = 0;
  std::uint64_t sent_bytes = 0;
  ReportedSpread spread;

  [[nodiscard]] double seconds() const { return communicating_seconds + waiting_seconds; }
};

struct ReportedSize {
  std::uint64_t least_bytes = 0;
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
};

struct ReportedProfile {
  using Matrix = std::vector<std::vector<std::uint64_t>>;

  Words findings;
  ReportedActivity computing;
  ReportedActivity communicating;
  ReportedActivity waiting;
  std::vector<ReportedCall> calls;
  std::vector<ReportedCall> sites;
  std::uint64_t ranks_per_bin = 1;
  // These four are equally long.
  std::vector<double> bin_computing;
  std::vector<double> bin_communicating;
  std::vector<double> bin_waiting;
  std::vector<double> bin_most_computing;
  std::vector<ReportedSize> message_sizes;
  std::uint64_t traffic_ranks_per_bin = 1;
  Matrix traffic_messages;  // These two are square, and of one size.
  Matrix traffic_bytes;

  [[nodiscard]] double seconds() const {
    return computing.mean_seconds + communicating.mean_seconds + waiting.mean_seconds;
  }
};

// A call site's part of the critical path.
struct ReportedPathPart {
  std::string call;
  std::string site;
  std::array<double, 3> seconds{};  // Of computing, latency and bandwidth.
};

struct ReportedLatencyLimit {
  double slowdown_fraction = 0;
  double latency_seconds = 0;
};

struct ReportedReplay {
  bool extrapolated = false;
  std::vector<std::uint64_t> recorded_ranks;
  double check_error_fraction = 0;
  Words trends;
  Words warnings;
  std::vector<ReportedLatencyLimit> latency_limits;
  std::vector<ReportedPathPart> critical_path;
};

struct RunReport {
  Words command;
  std::string outcome;
  int exit_code = 0;
  std::uint64_t ranks = 0;
  std::uint64_t workers = 0;
  std::string compute;
  std::string collectives;
  std::string machine_name;
  std::uint64_t ranks_per_node = 1;
  double latency_seconds = 0;  // Between nodes, as is the bandwidth.
  double bandwidth_bytes_per_second = 0;
  double virtual_seconds = 0;
  double wall_seconds = 0;
  std::uint64_t peak_memory_bytes = 0;
  std::string fault;  // The message, if the run ended with one.
  Words warnings;
  std::optional<ReportedProfile> profile;
  std::optional<ReportedReplay> replay;

  [[nodiscard]] bool is_extrapolated() const { return replay && replay->extrapolated; }
};

// Refuses a file that is missing, is no report, or is of a later format.
RunReport read_run_report(const std::string& path);

}  // namespace mupi::cli

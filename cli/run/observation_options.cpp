#include "cli/run/observation_options.hpp"

#include <absl/strings/str_split.h>

#include <algorithm>
#include <limits>

#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/units.hpp"
#include "libmupi/observe/timeline.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr Rank traced_by_default = 64;
constexpr Rank last_of_job = std::numeric_limits<Rank>::max();

Rank parse_rank(const std::string& text) {
  return static_cast<Rank>(parse_count(text, 0, last_of_job - 1));
}

// "all", "7" or "0-15"
RankSpan parse_span(const std::string& text) {
  if (text == "all") {
    return {0, last_of_job};
  }
  const std::size_t dash = text.find('-', 1);
  const Rank first = parse_rank(text.substr(0, dash));
  const Rank last = dash == std::string::npos ? first : parse_rank(text.substr(dash + 1));
  if (last < first) {
    refuse("{} runs backwards", in_quotes(text));
  }
  return {first, last};
}

Duration parse_limit(const std::string& text) {
  const Duration limit = parse_duration(text);
  if (limit == Duration()) {
    refuse("the time must be more than zero");
  }
  return limit;
}

std::string parse_trace_path(const std::string& text) {
  const std::string path = writable_path(text);
  try {
    if (is_otf2_path(path)) {
      check_otf2_path(path);
    }
  } catch (const std::runtime_error& error) {
    refuse("{}", error.what());
  }
  return path;
}

void check_rank(const char* option, Rank rank, Rank ranks) {
  if (rank >= ranks) {
    refuse("{}: there is no rank {} among {}", option, rank, counted(ranks, "rank"));
  }
}

// In order and apart.
std::vector<RankSpan> settled_spans(std::vector<RankSpan> spans, Rank ranks) {
  std::ranges::sort(spans, {}, &RankSpan::first);
  std::vector<RankSpan> settled;
  std::int64_t count = 0;
  for (auto [first, last] : spans) {
    last = last == last_of_job ? ranks - 1 : last;
    check_rank("--trace-ranks", last, ranks);
    first = settled.empty() ? first : std::max(first, settled.back().last + 1);
    if (first <= last) {
      settled.push_back({first, last});
      count += last - first + 1;
    }
  }
  if (count > Observation::most_traced_ranks) {
    refuse("--trace-ranks names {}, and a trace holds at most {}", counted(count, "rank"),
           with_commas(Observation::most_traced_ranks));
  }
  return settled;
}

}  // namespace

void declare_observation_options(Options& options, Observation& observation) {
  options.group("Observing");
  options.flag("--profile", "Add where the time went to the summary and the report",
               [&] { observation.profile = true; });
  options.value("--trace", "FILE", "Write a timeline: OTF2 for FILE.otf2, else JSON for Perfetto",
                [&](const std::string& text) { observation.trace_path = parse_trace_path(text); });
  options.value("--trace-ranks", "LIST", "Those to trace, such as 0-7,37 or all (default 0-63)",
                [&](const std::string& text) {
                  for (const auto part : absl::StrSplit(text, ',')) {
                    observation.trace_ranks.push_back(parse_span(std::string(part)));
                  }
                });
  options.value("--time-limit", "TIME", "Stop at this virtual time, and say where the ranks are",
                [&](const std::string& text) { observation.time_limit = parse_limit(text); });
  options.value("--timeout", "TIME", "The same after this wall time; a number alone is seconds",
                [&](const std::string& text) {
                  observation.timeout =
                      parse_limit(split_quantity(text).unit.empty() ? text + 's' : text);
                });
}

void declare_program_observation(Options& options, Observation& observation) {
  options.value("--record", "FILE", "Write the ranks' calls and computing times, for mupi replay",
                [&](const std::string& text) { observation.recording_path = writable_path(text); });
  options.value("--gdb", "RANK", "Run on one worker under gdb, stopping only in this rank",
                [&](const std::string& text) { observation.debugged_rank = parse_rank(text); });
}

void settle_observation(Config& config) {
  Observation& observation = config.observation;
  if (observation.trace_path.empty() && !observation.trace_ranks.empty()) {
    refuse("--trace-ranks needs --trace FILE");
  }
  if (!observation.trace_path.empty()) {
    if (observation.trace_path == config.report_path) {
      refuse("--trace and --report name the same file");
    }
    if (observation.trace_ranks.empty()) {
      observation.trace_ranks.push_back({0, std::min(config.ranks, traced_by_default) - 1});
    }
    observation.trace_ranks = settled_spans(observation.trace_ranks, config.ranks);
  }
  if (const std::string& path = observation.recording_path;
      !path.empty() && (path == config.report_path || path == observation.trace_path)) {
    refuse("--record and {} name the same file",
           path == config.report_path ? "--report" : "--trace");
  }
  if (observation.debugged_rank) {
    check_rank("--gdb", *observation.debugged_rank, config.ranks);
    config.workers = 1;
    config.lambda = 0;
  }
}

}  // namespace mupi::cli

#include "cli/report/run_report.hpp"

#include <algorithm>
#include <limits>
#include <nlohmann/json.hpp>

#include "cli/support/failure.hpp"
#include "cli/support/text_file.hpp"
#include "libmupi/observe/summary.hpp"

namespace mupi::cli {
namespace {

using nlohmann::json;

constexpr std::size_t largest_report = std::size_t{256} << 20;

// The bounds keep the arithmetic of the charts finite.
double reported_seconds(const json& value) {
  const auto seconds = value.get<double>();
  if (seconds != 0 && (seconds < 1e-30 || seconds > 1e9)) {
    refuse("{} is no time of a run", seconds);
  }
  return seconds;
}

std::uint64_t reported_ranks(const json& value) {
  const auto ranks = value.get<double>();
  if (ranks < 1 || ranks > std::numeric_limits<Rank>::max()) {
    refuse("{} is no number of ranks", ranks);
  }
  return static_cast<std::uint64_t>(ranks);
}

template <class Read>
auto reported_list(const json& list, const Read& read) {
  std::vector<decltype(read(list))> values;
  for (const json& entry : list) {
    values.push_back(read(entry));
  }
  return values;
}

ReportedSpread reported_spread(const json& entry) {
  return {.least_seconds = reported_seconds(entry.at("least_seconds")),
          .least_rank = entry.at("least_rank"),
          .most_seconds = reported_seconds(entry.at("most_seconds")),
          .most_rank = entry.at("most_rank")};
}

ReportedActivity reported_activity(const json& entry) {
  return {.mean_seconds = reported_seconds(entry.at("mean_seconds")),
          .spread = reported_spread(entry)};
}

ReportedCall reported_call(const json& entry) {
  return {.call = entry.at("call"),
          .site = entry.value("site", ""),
          .function = entry.value("function", ""),
          .count = entry.at("count"),
          .computing_before_seconds = reported_seconds(entry.at("computing_before_seconds")),
          .communicating_seconds = reported_seconds(entry.at("communicating_seconds")),
          .waiting_seconds = reported_seconds(entry.at("waiting_seconds")),
          .sent_bytes = entry.at("sent_bytes"),
          .spread = reported_spread(entry.at("spread"))};
}

ReportedSize reported_size(const json& entry) {
  return {.least_bytes = entry.at("least_bytes"),
          .messages = entry.at("messages"),
          .bytes = entry.at("bytes")};
}

void check_profile_shape(const ReportedProfile& profile, std::uint64_t ranks) {
  const std::size_t bins = ((ranks - 1) / profile.ranks_per_bin) + 1;
  const std::size_t side = ((ranks - 1) / profile.traffic_ranks_per_bin) + 1;
  const auto is_square = [side](const ReportedProfile::Matrix& rows) {
    return rows.size() == side &&
           std::ranges::all_of(rows, [side](const auto& row) { return row.size() == side; });
  };
  if (profile.bin_computing.size() != bins || profile.bin_communicating.size() != bins ||
      profile.bin_waiting.size() != bins || profile.bin_most_computing.size() != bins ||
      !is_square(profile.traffic_messages) || !is_square(profile.traffic_bytes)) {
    refuse("the profile's bins do not fit {} ranks", ranks);
  }
}

ReportedProfile reported_profile(const json& profile) {
  const json& bins = profile.at("bins");
  const json& traffic = profile.at("traffic");
  return {.findings = profile.at("findings"),
          .computing = reported_activity(profile.at("computing")),
          .communicating = reported_activity(profile.at("communicating")),
          .waiting = reported_activity(profile.at("waiting")),
          .calls = reported_list(profile.at("calls"), reported_call),
          .sites = reported_list(profile.at("sites"), reported_call),
          .ranks_per_bin = reported_ranks(profile.at("ranks_per_bin")),
          .bin_computing = reported_list(bins.at("computing_seconds"), reported_seconds),
          .bin_communicating = reported_list(bins.at("communicating_seconds"), reported_seconds),
          .bin_waiting = reported_list(bins.at("waiting_seconds"), reported_seconds),
          .bin_most_computing = reported_list(bins.at("most_computing_seconds"), reported_seconds),
          .message_sizes = reported_list(profile.at("message_sizes"), reported_size),
          .traffic_ranks_per_bin = reported_ranks(traffic.at("ranks_per_bin")),
          .traffic_messages = traffic.at("messages"),
          .traffic_bytes = traffic.at("bytes")};
}

ReportedPathPart reported_path_part(const json& entry) {
  return {.call = entry.at("call"),
          .site = entry.at("site"),
          .seconds = {reported_seconds(entry.at("computing_seconds")),
                      reported_seconds(entry.at("latency_seconds")),
                      reported_seconds(entry.at("bandwidth_seconds"))}};
}

ReportedReplay reported_replay(const json& report) {
  const json& facts = report.at("replay");
  ReportedReplay replay{
      .extrapolated = facts.at("extrapolated"),
      .recorded_ranks = reported_list(facts.at("recorded_ranks"), reported_ranks),
      .check_error_fraction = facts.value(json::json_pointer("/check/error_fraction"), 0.0),
      .trends = facts.value("trends", Words()),
      .warnings = facts.at("warnings"),
      .latency_limits = {},
      .critical_path =
          reported_list(report.value(json::json_pointer("/critical_path/sites"), json::array()),
                        reported_path_part)};
  for (const json& limit : facts.value("latency_limits", json::array())) {
    const double slowdown = limit.at("slowdown_fraction");
    if (const json& latency = limit.at("latency_seconds");
        !latency.is_null() && slowdown > 0 && slowdown < 1) {
      replay.latency_limits.push_back({slowdown, reported_seconds(latency)});
    }
  }
  return replay;
}

RunReport reported_run(const json& report) {
  if (const int version = report.at("format_version"); version != report_format_version) {
    refuse("its format is version {}, and this mupi reads version {}", version,
           report_format_version);
  }
  const json& machine = report.at("machine");
  const json& network = machine.at("between_nodes");
  const json& bandwidth = network.at("bandwidth_bytes_per_second");
  RunReport run{.command = report.at("command"),
                .outcome = report.at("outcome"),
                .exit_code = report.at("exit_code"),
                .ranks = reported_ranks(report.at("ranks")),
                .workers = report.at("workers"),
                .compute = report.at("compute"),
                .collectives = report.at("collectives"),
                .machine_name = machine.at("name"),
                .ranks_per_node = machine.at("ranks_per_node"),
                .latency_seconds = reported_seconds(network.at("latency_seconds")),
                .bandwidth_bytes_per_second = bandwidth.is_null() ? 0 : bandwidth.get<double>(),
                .virtual_seconds = reported_seconds(report.at("virtual_seconds")),
                .wall_seconds = reported_seconds(report.at("wall_seconds")),
                .peak_memory_bytes = report.at("peak_memory_bytes"),
                .fault = report.contains("fault") ? report.at("fault").at("message") : "",
                .warnings = report.value("warnings", Words()),
                .profile = {},
                .replay = {}};
  if (report.contains("replay") && report.at("replay").contains("extrapolated")) {
    run.replay = reported_replay(report);
  }
  if (report.contains("profile")) {
    check_profile_shape(run.profile.emplace(reported_profile(report.at("profile"))), run.ranks);
  }
  return run;
}

}  // namespace

RunReport read_run_report(const std::string& path) {
  const std::string text = read_text_file(path, largest_report);
  return at_place(path, [&] {
    try {
      return reported_run(json::parse(text));
    } catch (const json::exception& error) {
      const std::string_view reason = error.what();
      refuse("not a report of mupirun --report: {}", reason.substr(reason.find("] ") + 2, 200));
    }
  });
}

}  // namespace mupi::cli

// mupi calibrate: fits a machine file to times that it measures on real MPI, or reads from files.
#include <absl/strings/str_join.h>

#include <algorithm>
#include <filesystem>

#include "cli/calibrate/cluster_fit.hpp"
#include "cli/calibrate/cluster_measurement.hpp"
#include "cli/calibrate/measurement.hpp"
#include "cli/calibrate/timing_table.hpp"
#include "cli/machine/section.hpp"
#include "cli/replay/match_time.hpp"
#include "cli/run/host_cores.hpp"
#include "cli/subcommands/subcommands.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/units.hpp"
#include "libmupi/support/atomic_file.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

struct CalibrationRequest {
  std::string output;
  LauncherChoice launchers;
  Words tables;
  std::optional<std::string> network_table;  // The one in `tables` is then for within a node.
  int rounds = default_ping_rounds;
  GivenFigures given;
  TimedJob timed_job;
};

std::optional<CalibrationRequest> read_calibration_request(const Words& arguments) {
  CalibrationRequest request;
  Options options("mupi calibrate", "Writes a machine file that reproduces measured times.",
                  {"mupi calibrate -o my.toml",
                   "mupi calibrate --launcher 'srun -N{nodes}' --ranks-per-node 128 -o my.toml",
                   "mupi calibrate --from imb_1nodes.out imb_2nodes.out imb_4nodes.out -o my.toml",
                   "mupi calibrate --from osu_latency.txt -o my.toml",
                   "mupi calibrate --match-time 12.3s 216.rec --machine archer2 -o my.toml"});
  options.value("-o,--output", "FILE", "The machine file to write (required, but for --match-time)",
                [&](const std::string& path) {
                  writable_path(path);
                  request.output = path;
                });
  options.value("--ranks-per-node", "K",
                "The size of a node (default: as the times say, or the cores here)",
                [&](const std::string& text) {
                  read_value({.text = text}, unit::Count(), request.given.ranks_per_node);
                });
  options.value("--eager-limit", "SIZE", "In place of the one that is found",
                [&](const std::string& text) { request.given.eager_limit = parse_size(text); });
  options.group("From real MPI");
  request.launchers.declare(options);
  options.value("--rounds", "N", "Samples of each size (default 61)", [&](const std::string& text) {
    request.rounds = static_cast<int>(parse_count(text, 1, 100'000));
  });
  options.group("From IMB, OSU, NetPIPE, pingtest, clustertest or a CSV file");
  options.value("--from", "FILE...", "Tables or logs of measured times",
                [&](const std::string& path) { request.tables.push_back(path); });
  options.value("--network-from", "FILE", "A ping-pong between nodes, beside one within a node",
                [&](const std::string& path) { request.network_table = path; });
  request.timed_job.declare(options);
  Words further;
  options.operands("[FILE...]", "More files for --from, or the recording for --match-time.",
                   further);
  if (!options.parse(arguments)) {
    return std::nullopt;
  }
  if (request.timed_job.time) {
    if (further.size() != 1 || !request.tables.empty() || request.network_table ||
        !request.launchers.is_default()) {
      refuse("--match-time takes one recording, and no tables or launchers");
    }
    request.timed_job.recording = further.front();
    return request;
  }
  if (!request.timed_job.machine.empty()) {
    refuse("--machine goes with --match-time");
  }
  if (request.output.empty()) {
    refuse("name the machine file to write with -o FILE");
  }
  if (request.tables.empty() && !further.empty()) {
    refuse("put --from before {}", in_quotes(further.front()));
  }
  request.tables.insert(request.tables.end(), further.begin(), further.end());
  if (request.network_table && request.tables.size() != 1) {
    refuse("--network-from goes with --from and one file");
  }
  Words inputs = request.tables;
  inputs.push_back(request.network_table.value_or(""));
  for (const std::string& path : inputs) {
    if (std::error_code ignored; std::filesystem::equivalent(path, request.output, ignored)) {
      refuse("-o would overwrite the table {}", path);
    }
  }
  if (!request.tables.empty() && !request.launchers.is_default()) {
    refuse("give tables or launchers, not both");
  }
  return request;
}

void describe_fit(std::string_view level, const LevelFit& fit) {
  const Timing& first = fit.curve.front();
  const Timing& last = fit.curve.back();
  fmt::print("{}: {}, from {} at {} to {} at {}; eager limit {} B\n", level,
             counted(fit.curve.size(), "size"), readable_seconds(first.time.in_seconds(), 4),
             readable_bytes(first.bytes), readable_seconds(last.time.in_seconds(), 4),
             readable_bytes(last.bytes), with_commas(fit.eager_limit));
  if (last.bytes < std::size_t{1} << 18) {
    fmt::print("  Larger messages are extrapolated, so their times may be far out.\n");
  }
}

// From ping-pongs alone: within a node and then between nodes, or one for both.
void write_levels(const CalibrationRequest& request, std::vector<LevelFit> fits) {
  if (request.given.eager_limit) {
    for (LevelFit& fit : fits) {
      fit.eager_limit = *request.given.eager_limit;
      fit.eager_limit_source = "Given.";
    }
  }
  const bool two_levels = fits.size() == 2;
  const Rank ranks_per_node =
      request.given.ranks_per_node.value_or(two_levels ? std::max(2, usable_cores()) : 1);
  write_file_atomically(request.output, machine_file_text(fits, ranks_per_node));

  describe_fit(two_levels ? "Within a node" : "Both levels", fits[0]);
  if (two_levels) {
    describe_fit("Between nodes", fits[1]);
  }
  if (!request.tables.empty()) {
    fmt::print("  The overheads are assumed, as a tenth of the least time at each end.\n");
  } else if (request.launchers.is_default()) {
    fmt::print(
        "  That is TCP on this computer's loopback; --network-launcher times a real network.\n");
  }
  fmt::print("Wrote {}, with {} a node. A ping-pong does not show what those share.\n",
             printable(request.output), counted(ranks_per_node, "rank"));
}

void write_fit(const CalibrationRequest& request, const MeasuredRows& measured,
               const std::string& source) {
  for (const std::string& warning : measured.warnings) {
    fmt::print(stderr, "mupi calibrate: warning: {}\n", warning);
  }
  const std::vector<MeasuredRow>& rows = measured.rows;
  if (rows.size() > 1 && rows.front().operation == "pingpong" &&
      same_series(rows.front(), rows.back())) {
    std::vector<Timing> timings(rows.size());
    std::ranges::transform(rows, timings.begin(), timing_of);
    write_levels(request, {fit_table(timings, source)});
    return;
  }
  const ClusterFit fit = fit_cluster(rows, request.given, source);
  write_file_atomically(request.output, fit.machine_file);
  fmt::print("{}Wrote {}.\n", fit.account, printable(request.output));
}

void calibrate_from_files(const CalibrationRequest& request) {
  MeasuredRows all;
  for (const std::string& path : request.tables) {
    const std::string text = read_measurements(path);
    if (request.network_table || (request.tables.size() == 1 && !parse_rows(text, path))) {
      std::vector fits{fit_table(parse_timing_table(text, path), path)};
      if (const auto& other = request.network_table) {
        fits.push_back(fit_table(read_timing_table(*other), *other));
      }
      write_levels(request, fits);
      return;
    }
    const MeasuredRows own = rows_of_any_table(text, path);
    all.rows.insert(all.rows.end(), own.rows.begin(), own.rows.end());
    all.warnings.insert(all.warnings.end(), own.warnings.begin(), own.warnings.end());
  }
  merge_repeats(all.rows);
  write_fit(request, all, absl::StrJoin(request.tables, ", "));
}

}  // namespace

int calibrate_command(const Words& arguments) {
  const std::optional<CalibrationRequest> request = read_calibration_request(arguments);
  if (!request) {
    return 0;
  }
  const LauncherChoice& launchers = request->launchers;
  if (request->timed_job.time) {
    match_time(request->timed_job, request->given, request->output);
  } else if (!request->tables.empty()) {
    calibrate_from_files(*request);
  } else if (launchers.can_fill_nodes()) {
    write_fit(*request, measure_rows(launchers, request->given.ranks_per_node, request->rounds),
              "clustertest");
  } else {
    std::vector<LevelFit> fits;
    for (const Launcher& launcher : launchers.launchers()) {
      fits.push_back(measure_level(launcher, probe_protocol(launcher), request->rounds).fit);
    }
    write_levels(*request, fits);
  }
  return 0;
}

}  // namespace mupi::cli

// mupi calibrate: fits a machine file to the ping test on real MPI, or to a table of its times.
#include <algorithm>
#include <filesystem>

#include "cli/calibrate/measurement.hpp"
#include "cli/calibrate/timing_table.hpp"
#include "cli/machine/section.hpp"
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
  Words tables;  // Within a node and then between nodes, or one for both.
  int rounds = default_ping_rounds;
  std::optional<Rank> ranks_per_node;
  std::optional<std::size_t> eager_limit;
};

std::optional<CalibrationRequest> read_calibration_request(const Words& arguments) {
  CalibrationRequest request;
  Options options("mupi calibrate", "Writes a machine file that reproduces measured message times.",
                  {"mupi calibrate -o my.toml",
                   "mupi calibrate --launcher 'srun -N1' --network-launcher 'srun -N2' -o my.toml",
                   "mupi calibrate --from osu_latency.txt -o my.toml"});
  options.value("-o,--output", "FILE", "The machine file to write (required)",
                [&](const std::string& path) {
                  writable_path(path);
                  request.output = path;
                });
  options.value("--ranks-per-node", "K",
                "The size of a node (default: the cores here, if it matters)",
                [&](const std::string& text) {
                  read_value({.text = text}, unit::Count(), request.ranks_per_node);
                });
  options.value("--eager-limit", "SIZE", "In place of the one that is found",
                [&](const std::string& text) { request.eager_limit = parse_size(text); });
  options.group("From the ping test");
  request.launchers.declare(options);
  options.value("--rounds", "N", "Samples of each size (default 61)", [&](const std::string& text) {
    request.rounds = static_cast<int>(parse_count(text, 1, 100'000));
  });
  options.group("From osu_latency, IMB PingPong, NetPIPE, pingtest or a CSV of size and time");
  options.value("--from", "FILE", "A table for both levels, or for within a node",
                [&](const std::string& path) {
                  if (!request.tables.empty()) {
                    refuse("give it once, and the table between nodes with --network-from");
                  }
                  request.tables.push_back(path);
                });
  options.value("--network-from", "FILE", "A table for between nodes",
                [&](const std::string& path) {
                  if (request.tables.size() != 1) {
                    refuse("give it once, together with --from");
                  }
                  request.tables.push_back(path);
                });
  if (!options.parse(arguments)) {
    return std::nullopt;
  }
  if (request.output.empty()) {
    refuse("name the machine file to write with -o FILE");
  }
  if (!request.tables.empty() && !request.launchers.is_default()) {
    refuse("give tables or launchers, not both");
  }
  return request;
}

std::vector<LevelFit> fit_levels(const CalibrationRequest& request) {
  std::vector<LevelFit> fits;
  for (const std::string& path : request.tables) {
    if (std::error_code ignored; std::filesystem::equivalent(path, request.output, ignored)) {
      refuse("-o would overwrite the table {}", path);
    }
    fits.push_back(fit_table(read_timing_table(path), path));
  }
  if (fits.empty()) {
    for (const Launcher& launcher : request.launchers.launchers()) {
      fits.push_back(measure_level(launcher, probe_protocol(launcher), request.rounds).fit);
    }
  }
  return fits;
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

}  // namespace

int calibrate_command(const Words& arguments) {
  const std::optional<CalibrationRequest> request = read_calibration_request(arguments);
  if (!request) {
    return 0;
  }
  std::vector<LevelFit> fits = fit_levels(*request);
  if (request->eager_limit) {
    for (LevelFit& fit : fits) {
      fit.eager_limit = *request->eager_limit;
      fit.eager_limit_source = "Given.";
    }
  }
  const bool two_levels = fits.size() == 2;
  const Rank ranks_per_node =
      request->ranks_per_node.value_or(two_levels ? std::max(2, usable_cores()) : 1);
  write_file_atomically(request->output, machine_file_text(fits, ranks_per_node));

  describe_fit(two_levels ? "Within a node" : "Both levels", fits[0]);
  if (two_levels) {
    describe_fit("Between nodes", fits[1]);
  }
  if (request->tables.empty() && request->launchers.is_default()) {
    fmt::print(
        "  That is TCP on this computer's loopback; --network-launcher times a real network.\n");
  }
  fmt::print("Wrote {}, with {} a node.\n", printable(request->output),
             counted(ranks_per_node, "rank"));
  return 0;
}

}  // namespace mupi::cli

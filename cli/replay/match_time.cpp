#include "cli/replay/match_time.hpp"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <filesystem>
#include <map>

#include "cli/machine/entry.hpp"
#include "cli/machine/machine_file.hpp"
#include "cli/replay/description.hpp"
#include "cli/replay/replay_run.hpp"
#include "cli/replay/request.hpp"
#include "cli/replay/search.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/text_file.hpp"
#include "cli/support/units.hpp"
#include "libmupi/support/atomic_file.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr double widest_factor = 1e4;
constexpr double precision = 1e-4;  // Of the time.
constexpr std::size_t largest_machine_file = std::size_t{16} << 20;

// The rest of the file stays as its author wrote it. A key of the top level may stand first.
std::string with_settings(const std::string& text, const std::string& file_name,
                          const std::map<std::string, double>& settings) {
  Words lines = absl::StrSplit(text, '\n');
  const Entry parsed = parse_toml(text, file_name);
  std::string head;
  for (const auto& [key, value] : settings) {
    const std::string line = fmt::format("{} = {}", key, value);
    if (const Entry* old = parsed.find(key)) {
      lines.at(std::stoul(old->place.substr(old->file.size() + 1)) - 1) = line;
    } else {
      head += line + '\n';
    }
  }
  return head + absl::StrJoin(lines, "\n");
}

void write_machine(const TimedJob& job, const Machine& machine, bool has_own_nodes,
                   const std::string& output) {
  std::map<std::string, double> settings{{"cpu_speed", machine.cpu_speed}};
  if (has_own_nodes) {
    settings["ranks_per_node"] = machine.ranks_per_node;
  }
  const std::string text = job.machine.empty()
                               ? fmt::format("format_version = {}\n", machine_format_version)
                               : read_text_file(job.machine, largest_machine_file);
  const std::string changed = with_settings(text, output, settings);
  // A file of placements is found from the machine file's folder.
  at_place("-o", [&] { parse_machine(changed, output); });
  write_file_atomically(output, changed);
  fmt::print("Wrote {}.\n", printable(output));
}

}  // namespace

void TimedJob::declare(Options& options) {
  options.group("From a job that was timed on the real machine");
  options.value("--match-time", "TIME", "Find the cpu_speed at which the recording takes so long",
                [this](const std::string& text) {
                  if (time = parse_duration(text); time == Duration()) {
                    refuse("the time must be more than zero");
                  }
                });
  options.value("--machine", "FILE|PRESET", "The machine that ran it",
                [this](const std::string& text) { machine = locate_machine(text); });
}

void match_time(const TimedJob& job, const GivenFigures& given, const std::string& output) {
  if (std::error_code unknown; std::filesystem::equivalent(job.recording, output, unknown)) {
    refuse("-o would overwrite the recording {}", in_quotes(job.recording));
  }
  if (given.eager_limit) {
    refuse("--match-time takes the eager limit from --machine");
  }
  const ReplayedJob replayed(read_recording_file(job.recording), job.recording);
  if (replayed.recording().origin.compute == "none") {
    refuse("{} was recorded with --compute none, so cpu_speed changes nothing",
           in_quotes(job.recording));
  }
  Config config;
  config.workers = 0;
  Machine& machine = config.machine;
  machine = job.machine.empty() ? Machine() : read_machine_file(job.machine);
  machine.ranks_per_node = given.ranks_per_node.value_or(machine.ranks_per_node);
  const GivenLayout layout{.machine = !job.machine.empty(),
                           .ranks_per_node = given.ranks_per_node.has_value(),
                           .placement = false};
  for (const std::string& warning : replay_warnings(replayed.recording(), machine.ranks_per_node)) {
    fmt::print(stderr, "mupi calibrate: warning: {}\n", warning);
  }
  // The time is nearly a straight line in the inverse of the speed.
  SettingSearch search(
      [&](double slowness) {
        machine.cpu_speed = 1 / slowness;
        return replayed.trial(config, layout);
      },
      1 / widest_factor, widest_factor);
  const double seconds = job.time.value_or(Duration()).in_seconds();
  const std::optional<double> slowness = search.find(seconds, seconds * precision, 1);
  if (!slowness) {
    const bool is_too_short = search.time_at(1) > seconds;
    fail(ExitCode::failure,
         "no cpu_speed gives {}: at {} the job takes {}; is this the job that was timed, and its "
         "machine?",
         readable_seconds(seconds), is_too_short ? widest_factor : 1 / widest_factor,
         readable_seconds(search.time_at(is_too_short ? 1 / widest_factor : widest_factor)));
  }
  const std::string speed = fmt::format("{:.6g}", 1 / *slowness);
  fmt::print("cpu_speed = {}: the job then takes {}, and {} at a speed of 1.\n", speed,
             readable_seconds(search.time_at(*slowness), 4),
             readable_seconds(search.time_at(1), 4));
  machine.cpu_speed = std::stod(speed);
  if (!output.empty()) {
    write_machine(job, machine, layout.ranks_per_node, output);
  }
}

}  // namespace mupi::cli

// mupi validate: calibrates a machine, and compares its predictions with real MPI, or compares a
// given machine with measured tables.
#include "cli/run/program.hpp"
#include "cli/subcommands/subcommands.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/units.hpp"
#include "cli/validate/against.hpp"
#include "cli/validate/presentation.hpp"
#include "libmupi/support/atomic_file.hpp"

namespace mupi::cli {
namespace {

struct ValidationRequest {
  std::string directory = "mupi-validation";
  LauncherChoice launchers;
  int rounds = default_ping_rounds;
  int repeats = 9;
  TimedProgram program;  // Without a command, the mini-applications take its place.
  TableValidation tables;
};

std::optional<ValidationRequest> read_validation_request(const Words& arguments) {
  ValidationRequest request;
  Options options("mupi validate",
                  "Runs the ping test and programs on two ranks, natively and simulated, and "
                  "compares their times. Or compares a machine with times measured on a cluster.",
                  {"mupi validate -o results",
                   "mupi validate --launcher 'srun -N1' --network-launcher 'srun -N2'",
                   "mupi validate --time-label 'Loop time of' lmp -in in.lj",
                   "mupi validate --against cluster.csv --machine my.toml --least-nodes 8"});
  options.program("Optional: a program to compare, in place of the stencil and the CG solver.",
                  request.program.command);
  options.value("-o,--output", "DIR",
                "For the table, the plot and the machine (default mupi-validation)",
                [&](const std::string& path) { request.directory = path; });
  request.launchers.declare(options);
  options.value("--rounds", "N", "Samples of each size (default 61)", [&](const std::string& text) {
    request.rounds = static_cast<int>(parse_count(text, 1, 100'000));
  });
  options.value("--repeats", "N", "Runs of each program, each way (default 9; 0 for none)",
                [&](const std::string& text) {
                  request.repeats = static_cast<int>(parse_count(text, 0, 1000));
                });
  options.value("--time-label", "TEXT",
                "What the program prints before its seconds (default time:)",
                [&](const std::string& text) { request.program.time_label = text; });
  request.tables.declare(options);
  if (!options.parse(arguments)) {
    return std::nullopt;
  }
  if (request.tables.is_wanted() &&
      (!request.launchers.is_default() || !request.program.command.empty())) {
    refuse("--against takes no launcher or program; for several files, give it before each");
  }
  if (!request.program.command.empty()) {
    check_program(find_program(request.program.command.front()));
    request.program.label = shell_line(request.program.command);
  }
  return request;
}

// It is done after each step, so that a program that fails loses nothing.
void save_validation(const std::string& directory, std::span<const LevelValidation> levels) {
  write_file_atomically(directory + "/ping.svg", ping_plot(levels));
  write_file_atomically(directory + "/validation.md",
                        "# Measured against predicted\n\n" + validation_summary(levels) +
                            "\n![The ping test](ping.svg)\n" + ping_tables(levels));
}

}  // namespace

int validate_command(const Words& arguments) {
  const std::optional<ValidationRequest> request = read_validation_request(arguments);
  if (!request) {
    return 0;
  }
  if (request->tables.is_wanted()) {
    return request->tables.run(request->directory);
  }
  const std::vector<Launcher> launchers = request->launchers.launchers();
  const std::vector<TimedProgram> programs =
      request->program.command.empty() ? mini_applications() : std::vector{request->program};
  const std::string directory = make_directory(request->directory);
  const std::string machine = directory + "/machine.toml";

  std::vector<LevelFit> fits;
  std::vector<LevelValidation> levels;
  for (const Launcher& launcher : launchers) {
    const bool on_one_node = fits.empty();
    const Protocol protocol = probe_protocol(launcher);
    const LevelMeasurement measurement =
        measure_level(launcher, protocol, request->rounds, reference_sizes());
    fits.push_back(measurement.fit);
    write_file_atomically(machine, machine_file_text(fits, 2));
    LevelValidation& level = levels.emplace_back();
    level.label = launcher.label;
    level.pings =
        compare_pings(measurement.references, simulating_launcher(machine, on_one_node, "none"));
    save_validation(directory, levels);
    if (request->repeats > 0) {
      level.programs = compare_programs(programs, launcher, protocol, request->repeats);
      save_validation(directory, levels);
    }
  }
  fmt::print("{}\nWrote validation.md, ping.svg and machine.toml in {}\n",
             validation_summary(levels), printable(request->directory));
  return 0;
}

}  // namespace mupi::cli

#include <array>

#include "cli/subcommands/subcommands.hpp"
#include "cli/support/failure.hpp"

namespace mupi::cli {
namespace {

struct Subcommand {
  const char* name;
  const char* summary;
  int (*run)(const Words& arguments);
};

constexpr auto subcommands = std::to_array<Subcommand>({
    {"calibrate", "Fit a machine file to real MPI, or to a table of times", calibrate_command},
    {"check", "List the MPI calls of a program that mupi refuses", check_command},
    {"machines", "List the preset machines, or show one", machines_command},
    {"replay", "Run a recording on another machine, or on more ranks", replay_command},
    {"report", "Make a page of charts from a run's JSON report", report_command},
    {"sweep", "Run a program over a grid of sizes and machines", sweep_command},
    {"validate", "Compare predicted times with those of real MPI", validate_command},
});

void print_overview() {
  fmt::print("The tools around the mupi simulator. mupirun runs a program.\n\n");
  fmt::print("Usage: mupi COMMAND [ARGUMENT...]\n\nCommands:\n");
  for (const Subcommand& subcommand : subcommands) {
    fmt::print("  {:<12}{}\n", subcommand.name, subcommand.summary);
  }
  fmt::print("\nExamples:\n  mupi machines\n  mupi calibrate --help\n");
}

}  // namespace

int dispatch_subcommand(const Words& arguments) {
  if (arguments.empty()) {
    refuse("no command given (see mupi --help)");
  }
  const std::string& name = arguments.front();
  if (name == "--help" || name == "-h" || name == "help") {
    print_overview();
    return 0;
  }
  if (name == "--version" || name == "-V") {
    fmt::print("mupi {}\n", MUPI_VERSION);
    return 0;
  }
  Words names;
  for (const Subcommand& subcommand : subcommands) {
    if (name == subcommand.name) {
      return subcommand.run({arguments.begin() + 1, arguments.end()});
    }
    names.emplace_back(subcommand.name);
  }
  refuse("unknown command {}; the nearest is {} (see mupi --help)", in_quotes(name),
         nearest_word(name, names));
}

}  // namespace mupi::cli

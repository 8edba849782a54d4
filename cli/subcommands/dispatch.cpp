#include <absl/strings/str_join.h>

#include <array>

#include "cli/subcommands/subcommands.hpp"
#include "cli/support/failure.hpp"
#include "cli/support/usage.hpp"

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

Usage overview() {
  Usage usage{.command = "mupi",
              .description = "The tools around the mupi simulator. mupirun runs a program.",
              .synopsis = "COMMAND [ARGUMENT...]",
              .remark = "Each command has a page of its own, such as mupi-replay(1).",
              .items = {},
              .examples = {"mupi machines", "mupi calibrate --help"}};
  for (const Subcommand& subcommand : subcommands) {
    usage.items.push_back({{subcommand.name}, "", subcommand.summary, "Commands"});
  }
  return usage;
}

void print_help(const Usage& usage) {
  fmt::print("{}\n\nUsage: mupi {}\n\nCommands:\n", usage.description, usage.synopsis);
  for (const Usage::Item& item : usage.items) {
    fmt::print("  {:<12}{}\n", item.names.front(), item.help);
  }
  fmt::print("\nExamples:\n  {}\n", absl::StrJoin(usage.examples, "\n  "));
}

}  // namespace

int dispatch_subcommand(const Words& arguments) {
  if (arguments.empty()) {
    refuse("no command given (see mupi --help)");
  }
  if (answer_with_usage(arguments, overview())) {
    return 0;
  }
  const std::string& name = arguments.front();
  if (name == "--help" || name == "-h" || name == "help") {
    print_help(overview());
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

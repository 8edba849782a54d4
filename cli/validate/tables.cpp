#include <fmt/core.h>

#include <cmath>

#include "cli/support/statistics.hpp"
#include "cli/validate/presentation.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

// A user's command stays text, whatever marks it holds.
std::string markdown_text(const std::string& text) {
  std::string escaped;
  for (const char letter : printable(text)) {
    if (std::string_view("\\`*_[]<>|&~$").find(letter) != std::string_view::npos) {
      escaped += '\\';
    }
    escaped += letter;
  }
  return escaped;
}

std::string comparison_cells(const Comparison& comparison) {
  return fmt::format("{} | {} | {:+.1f}% | {:.1f}%", readable_seconds(comparison.measured, 4),
                     readable_seconds(comparison.predicted, 4), 100 * comparison.error(),
                     100 * comparison.spread());
}

std::string program_row(const ProgramComparison& program, const std::string& level) {
  const Comparison& median = program.median;
  return fmt::format(
      "| {} | {} | {} | {} | {:+.1f}% | {:+.1f}% |\n", markdown_text(median.label), level,
      comparison_cells(median),
      program.share_in_mpi ? fmt::format("{:.0f}%", 100 * *program.share_in_mpi) : "",
      100 * ((median.predicted / program.fastest) - 1),
      100 * ((program.raw / median.measured) - 1));
}

std::string ping_summary_row(const LevelValidation& level) {
  std::vector<double> errors;
  std::vector<double> spreads;
  for (const Comparison& ping : level.pings) {
    errors.push_back(100 * std::abs(ping.error()));
    spreads.push_back(100 * ping.spread());
  }
  const auto worst = std::ranges::max_element(errors);
  return fmt::format("| {} | {} | {:.1f}% | {:.1f}% at {} | {:.1f}% | {:.1f}% |\n", level.label,
                     errors.size(), quantile(errors, 0.5), *worst,
                     level.pings[worst - errors.begin()].label, quantile(spreads, 0.5),
                     quantile(spreads, 1));
}

}  // namespace

std::string validation_summary(std::span<const LevelValidation> levels) {
  std::string text =
      "| ping test | unseen sizes | median error | worst error | median native spread | widest |\n"
      "| --- | ---: | ---: | ---: | ---: | ---: |\n";
  std::string programs;
  for (const LevelValidation& level : levels) {
    text += ping_summary_row(level);
    for (const ProgramComparison& program : level.programs) {
      programs += program_row(program, level.label);
    }
  }
  if (!programs.empty()) {
    text +=
        "\n| program on 2 ranks | level | measured | predicted | error | native spread | in MPI "
        "| error against the fastest run | error of `--compute raw` |\n"
        "| --- | --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |\n" +
        programs +
        "\nA prediction is for undisturbed cores, which the fastest native run comes nearest to. "
        "`--compute raw` keeps the host's disturbances, as the measured median does.\n";
  }
  return text +
         "\nThe spread is the distance between the native quartiles, relative to the time.\n";
}

std::string ping_tables(std::span<const LevelValidation> levels) {
  std::string text;
  for (const LevelValidation& level : levels) {
    text += fmt::format(
        "\n## One-way times: {}\n\n| size | measured | predicted | error | native spread |\n"
        "| ---: | ---: | ---: | ---: | ---: |\n",
        level.label);
    for (const Comparison& ping : level.pings) {
      text += fmt::format("| {} | {} |\n", ping.label, comparison_cells(ping));
    }
  }
  return text;
}

}  // namespace mupi::cli

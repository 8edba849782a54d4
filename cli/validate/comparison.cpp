#include "cli/validate/comparison.hpp"

#include <array>
#include <cmath>

#include "cli/support/failure.hpp"
#include "cli/support/paths.hpp"
#include "cli/support/statistics.hpp"
#include "cli/support/subprocess.hpp"
#include "libmupi/support/atomic_file.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr int rounds_of_a_fresh_fit = 3;

double seconds_printed(const TimedProgram& program, const std::string& output) {
  double seconds = 0;
  for (const double part : numbers_after(output, program.time_label)) {
    seconds += part;
  }
  if (!(seconds > 0) || !std::isfinite(seconds)) {
    fail(ExitCode::failure, "{} printed no time after {}; see --time-label", program.label,
         in_quotes(program.time_label));
  }
  return seconds;
}

struct ProgramSamples {
  std::vector<double> measured;
  std::vector<double> predicted;
  std::vector<double> raw;
  std::vector<double> shares;

  void add(const TimedProgram& program, const Launcher& native, const std::string& machine) {
    const std::string output = output_of(native.command(program.command));
    measured.push_back(seconds_printed(program, output));
    for (const double percent : numbers_after(output, "share in MPI:")) {
      shares.push_back(percent / 100);
    }
    const auto simulate = [&](const char* compute) {
      const Launcher simulator = simulating_launcher(machine, true, compute);
      return seconds_printed(program, output_of(simulator.command(program.command)));
    };
    predicted.push_back(simulate("measured"));
    raw.push_back(simulate("raw"));
  }
  [[nodiscard]] ProgramComparison comparison(const std::string& label) const {
    return {.median = {.label = label,
                       .measured = quantile(measured, 0.5),
                       .lower_quartile = quantile(measured, 0.25),
                       .upper_quartile = quantile(measured, 0.75),
                       .predicted = quantile(predicted, 0.5)},
            .fastest = quantile(measured, 0),
            .raw = quantile(raw, 0.5),
            .share_in_mpi = shares.empty() ? std::nullopt : std::optional(quantile(shares, 0.5))};
  }
};

}  // namespace

std::vector<std::size_t> reference_sizes() {
  std::vector<std::size_t> sizes{8};
  for (std::size_t bytes = 16; bytes <= std::size_t{16} << 20; bytes *= 2) {
    sizes.insert(sizes.end(), {bytes / 4 * 3, bytes});
  }
  return sizes;
}

std::vector<TimedProgram> mini_applications() {
  std::vector<TimedProgram> programs;
  for (Words command : std::vector<Words>{{"stencil", "--strong", "96", "--steps", "80"},
                                          {"stencil", "--strong", "24", "--steps", "3000"},
                                          {"cg", "--strong", "64", "--solves", "4"},
                                          {"cg", "--strong", "24", "--solves", "40"}}) {
    const std::string label = shell_line(command);
    command.front() = installed_path("libexec/mupi/" + command.front());
    programs.push_back({.label = label, .command = command});
  }
  return programs;
}

Launcher simulating_launcher(const std::string& machine_path, bool on_one_node,
                             const std::string& compute) {
  return {.label = "simulated",
          .words = {installed_path("bin/mupirun"), "-np", "2", "--quiet", "--machine", machine_path,
                    "--ranks-per-node", on_one_node ? "2" : "1", "--compute", compute}};
}

std::vector<Comparison> compare_pings(const std::vector<PingSample>& measured,
                                      const Launcher& simulator) {
  std::vector<std::size_t> sizes;
  sizes.reserve(measured.size());
  for (const PingSample& sample : measured) {
    sizes.push_back(sample.bytes);
  }
  const std::vector<PingSample> predicted = run_ping_test(simulator, sizes, 1);
  std::vector<Comparison> comparisons;
  for (std::size_t index = 0; index < sizes.size(); ++index) {
    const PingSample& sample = measured[index];
    comparisons.push_back({.label = readable_bytes(sample.bytes),
                           .size = static_cast<double>(sample.bytes),
                           .measured = sample.typical,
                           .lower_quartile = sample.lower_quartile,
                           .upper_quartile = sample.upper_quartile,
                           .predicted = predicted[index].typical});
  }
  return comparisons;
}

std::vector<ProgramComparison> compare_programs(const std::vector<TimedProgram>& programs,
                                                const Launcher& native, const Protocol& protocol,
                                                int repeats) {
  const ScratchDirectory scratch;
  const std::string machine = scratch.file("machine.toml");
  std::vector<ProgramSamples> samples(programs.size());
  for (int repeat = 1; repeat <= repeats; ++repeat) {
    fmt::print(stderr, "Comparing programs, turn {} of {}\n", repeat, repeats);
    const Protocol fresh = with_fresh_overheads(native, protocol);
    const std::array fit{measure_level(native, fresh, rounds_of_a_fresh_fit).fit};
    write_file_atomically(machine, machine_file_text(fit, 2));
    for (std::size_t index = 0; index < programs.size(); ++index) {
      samples[index].add(programs[index], native, machine);
    }
  }
  std::vector<ProgramComparison> comparisons;
  comparisons.reserve(programs.size());
  for (std::size_t index = 0; index < programs.size(); ++index) {
    comparisons.push_back(samples[index].comparison(programs[index].label));
  }
  return comparisons;
}

}  // namespace mupi::cli

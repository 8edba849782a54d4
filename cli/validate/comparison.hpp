// Runs the same binaries natively and simulated, and keeps both times.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/calibrate/measurement.hpp"

namespace mupi::cli {

struct Comparison {
  std::string label;
  double size = 0;  // Of a message, in bytes.
  double measured = 0;
  double lower_quartile = 0;
  double upper_quartile = 0;
  double predicted = 0;

  // These are fractions of the measured time.
  [[nodiscard]] double error() const { return (predicted - measured) / measured; }
  [[nodiscard]] double spread() const { return (upper_quartile - lower_quartile) / measured; }
};

// A prediction is for undisturbed cores, which the fastest native run comes nearest to. --compute
// raw keeps the host's disturbances, as the median native run does.
struct ProgramComparison {
  Comparison median;
  double fastest = 0;
  double raw = 0;
  std::optional<double> share_in_mpi;  // Natively, if the program says.
};

struct LevelValidation {
  std::string label;
  std::vector<Comparison> pings;
  std::vector<ProgramComparison> programs;
};

// A program that prints how long its work took.
struct TimedProgram {
  std::string label;
  Words command;
  std::string time_label = "time:";  // The text before the seconds.
};

// The paper's sizes, which double from 8 B to 16 MiB, and those halfway between them.
std::vector<std::size_t> reference_sizes();
// The stencil and the solver, each with a large grid and with one that leaves it mostly in MPI.
std::vector<TimedProgram> mini_applications();

// Starts two simulated ranks, on one node or on two.
Launcher simulating_launcher(const std::string& machine_path, bool on_one_node,
                             const std::string& compute);

std::vector<Comparison> compare_pings(const std::vector<PingSample>& measured,
                                      const Launcher& simulator);
// Takes the median of each kind of run. A computer's speed can change within seconds, so native and
// simulated runs alternate, and the machine is fitted afresh before each turn of all programs.
std::vector<ProgramComparison> compare_programs(const std::vector<TimedProgram>& programs,
                                                const Launcher& native, const Protocol& protocol,
                                                int repeats);

}  // namespace mupi::cli

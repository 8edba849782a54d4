// Gathers the figures of a finished run, for the short summary on standard error and the JSON
// report.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "libmupi/run_figures.hpp"

namespace mupi {

class Simulation;

// Raised when a key of the report is removed or changes its meaning. New keys leave it alone.
inline constexpr int report_format_version = 1;

// In the order of ComputeMode.
inline constexpr std::array compute_mode_names{"measured", "none", "raw"};

// After Simulation::run(), and on all workers together. Only worker 0 gets a value.
std::optional<Summary> gather_summary(Simulation& simulation);

std::string summary_text(const Summary& summary);
std::string report_json(const Summary& summary);

// Prints the summary and writes the report, as far as the configuration asks for them. Returns the
// run's exit code: the summary's, or 1 in place of 0 if it had to say that the report failed.
int publish_summary(const Summary& summary);

}  // namespace mupi

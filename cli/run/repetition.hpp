// What --repeat means for the configuration of one run of the series.
#pragma once

#include <string>

#include "libmupi/config.hpp"

namespace mupi::cli {

// Tells the processes of our own mpirun which run they are.
inline constexpr const char* repetition_variable = "MUPI_REPETITION";

// Refuses what cannot be repeated. In a process of our own mpirun, it enters that mpirun's run.
void settle_repetition(Config& config);

// Makes it the configuration of run `number`. Only the last writes the files that options name.
void enter_repetition(Config& config, int number, const std::string& folder);
// Sets the variable, for a run that has been entered.
void export_repetition(const Config& config);

// Where an earlier run leaves its report, which counts only if that run fails.
std::string held_report_path(const std::string& folder);

}  // namespace mupi::cli

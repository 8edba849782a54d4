// What a machine would take for a measured row, by formula, so that a fit can try many machines.
#pragma once

#include <string>

#include "cli/calibrate/rows.hpp"
#include "cli/support/text.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::cli {

// A collective gets the row's algorithm, or else the one given, or else the machine's choice.
double predicted_seconds(const Machine& machine, const MeasuredRow& row,
                         const std::string& algorithm = {});

// Of the row over the prediction: the natural logarithm of their ratio.
double log_error(const Machine& machine, const MeasuredRow& row, const std::string& algorithm = {});

// Those that a fit chooses from.
Words candidate_algorithms(const std::string& operation);

}  // namespace mupi::cli

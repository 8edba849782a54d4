// Picks, for each collective and size, the algorithm whose time grows with the job as the measured
// one does, and the factor that is left between the two.
#pragma once

#include <span>

#include "cli/calibrate/rows.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::cli {

// Open MPI's if there are no collectives among the rows.
SelectionTable nearest_table(std::span<const MeasuredRow> rows, Machine machine);

// The machine must have its table, and no rules yet. Operations without rows are left to the table.
CollectiveSettings choose_algorithms(std::span<const MeasuredRow> rows, const Machine& machine);

}  // namespace mupi::cli

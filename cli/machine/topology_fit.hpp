// Completes a topology and fits it to a job. What is impossible or too small is refused, with a
// message that says what would fit.
#pragma once

#include "libmupi/machine/machine.hpp"

namespace mupi::cli {

// With all that follows from its shape, which must be given.
Interconnect completed(Interconnect interconnect);

// After Machine::fit_job(). A topology without a shape gets a balanced one that holds the job.
void fit_topology(Machine& machine);

}  // namespace mupi::cli

// The simulator's side of mupi.h.
#include "include/mupi.h"
#include "libmupi/rma/shared_waits.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/virtual_time.hpp"

extern "C" int mupi_control(int request, double value) {
  if (!mupi::shim::in_program()) {
    return 0;
  }
  if (request == MUPI_ASK_FOLDING && mupi::simulation().config().least_folded_bytes) {
    return MUPI_FOLDED;
  }
  const mupi::CallScope scope("mupi_charge");
  if (request == MUPI_CHARGE) {
    mupi::Simulation& simulation = mupi::simulation();
    mupi::shim::charge_computing(value);
    if (mupi::rma::shares_memory(simulation) && mupi::shim::is_on_rank_stack()) {
      simulation.service<mupi::rma::SharedWaits>().keep_pace();
    }
  } else if (request == MUPI_PAUSE_MEASURING || request == MUPI_RESUME_MEASURING) {
    mupi::simulation().service<mupi::ComputeClock>().set_paused(request == MUPI_PAUSE_MEASURING);
  }
  return 1;
}

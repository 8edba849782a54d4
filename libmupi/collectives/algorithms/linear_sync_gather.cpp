// Gather in which the root asks each rank for its block, and the rank ends with an empty message,
// as Open MPI's does without a segment size. Cost: 2 a + n b, and the overheads of 3 (p - 1)
// messages.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm linear_sync_gather = [](const Planner& planner) {
  planner.as(Call::bcast).cut_into(Cut::nothing).add("linear");
  planner.add("linear");
  planner.as(Call::reduce).cut_into(Cut::nothing).add("linear");
};

}  // namespace mupi::collectives

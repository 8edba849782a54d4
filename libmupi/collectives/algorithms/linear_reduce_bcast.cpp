// Barrier and Allreduce through rank 0, which hears from each rank and then tells each.
// Cost: 2 (a + n b), and the overheads of 2 (p - 1) messages at rank 0.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm linear_reduce_bcast = [](const Planner& planner) {
  planner.as(Call::reduce).add("linear");
  planner.as(Call::bcast).add("linear");
};

}  // namespace mupi::collectives

// Allreduce as the Reduce and then the Bcast that the machine chooses. Cost: theirs.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm reduce_bcast = [](const Planner& planner) {
  planner.as(Call::reduce).add();
  planner.as(Call::bcast).add();
};

}  // namespace mupi::collectives

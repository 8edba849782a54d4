// Allgather as a Gather to rank 0 and a Bcast. The machine chooses both, but blocks of different
// sizes go straight to rank 0. Cost: that of the two parts.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm gather_bcast = [](const Planner& planner) {
  planner.as(Call::gather).add(planner.problem().call == Call::allgather ? "" : "linear");
  planner.as(Call::bcast).add();
};

}  // namespace mupi::collectives

// Allreduce among the nodes' first ranks, between a Reduce and a Bcast on each node (MPICH).
// Cost: that of the three parts.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm two_level_allreduce = [](const Planner& planner) {
  planner.on_each_node().as(Call::reduce).add();
  planner.among_nodes().add();
  planner.on_each_node().as(Call::bcast).add();
};

}  // namespace mupi::collectives

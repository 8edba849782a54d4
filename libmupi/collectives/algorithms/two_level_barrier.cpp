// Barrier on each node and then among the nodes' first ranks, which release the others (MPICH).
// Cost: that of the three parts.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm two_level_barrier = [](const Planner& planner) {
  planner.on_each_node().add();
  planner.among_nodes().add();
  planner.on_each_node().as(Call::bcast).add("in_order_binomial");
};

}  // namespace mupi::collectives

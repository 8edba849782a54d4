// Reduce on each node, and then among the nodes' first ranks (MPICH). Cost: that of the two parts,
// and one message more if the root is not the first of its node.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm two_level_reduce = [](const Planner& planner) {
  const Problem& problem = planner.problem();
  planner.on_each_node().add();
  planner.among_nodes().add();
  planner.hand_over(problem.nodes.start_of(problem.nodes.node_of(problem.root)), problem.root);
};

}  // namespace mupi::collectives

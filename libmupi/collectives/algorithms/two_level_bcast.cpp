// Bcast among the nodes' first ranks, and then on each node (MPICH). Cost: that of the two parts,
// and one message more if the root is not the first of its node.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm two_level_bcast = [](const Planner& planner) {
  const Problem& problem = planner.problem();
  planner.hand_over(problem.root, problem.nodes.start_of(problem.nodes.node_of(problem.root)));
  planner.among_nodes().add();
  planner.on_each_node().add();
};

}  // namespace mupi::collectives

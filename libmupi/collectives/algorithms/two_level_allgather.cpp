// Allgather among the nodes' first ranks, between a Gather and a Bcast on each node, so that a
// block reaches each node once. Cost: that of the three parts.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm two_level_allgather = [](const Planner& planner) {
  planner.as(Call::gather).on_each_node().cut_into(Cut::team_blocks).add("binomial");
  planner.as(Call::allgatherv).among_nodes().cut_into(Cut::team_blocks).add();
  planner.as(Call::bcast).on_each_node().add();
};

}  // namespace mupi::collectives

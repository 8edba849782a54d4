// Barrier up a binomial tree and down again. Cost: at most 2 ceil(log2 p) a.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm tree_barrier = [](const Planner& planner) {
  planner.as(Call::reduce).add("binomial");
  planner.as(Call::bcast).add("in_order_binomial");
};

}  // namespace mupi::collectives

// Reduce_scatter as a Reduce to rank 0 and a Scatter. The machine chooses both, but blocks of
// different sizes go straight from rank 0. Cost: that of the two parts.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm reduce_then_scatter = [](const Planner& planner) {
  planner.as(Call::reduce).add();
  planner.as(Call::scatter)
      .add(planner.problem().call == Call::reduce_scatter_block ? "" : "linear");
};

}  // namespace mupi::collectives

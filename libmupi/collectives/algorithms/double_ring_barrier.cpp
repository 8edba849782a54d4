// Barrier by a token that goes round all ranks twice. Cost: 2 p a.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm double_ring_barrier = [](const Planner& planner) {
  for (int lap = 0; lap < 2; ++lap) {
    planner.as(Call::bcast).add("pipeline");
    planner.hand_over(last_of_team, 0);
  }
};

}  // namespace mupi::collectives

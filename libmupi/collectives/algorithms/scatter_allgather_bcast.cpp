// Bcast as a binomial scatter and then an allgather, as in Open MPI and MPICH. Cost:
// ceil(log2 p) a + n b (p - 1) / p, and that of the allgather.

#include <functional>

#include "libmupi/collectives/algorithms/doubling_steps.hpp"
#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {
namespace {

constexpr Rounds doubling_with_relays{
    .count = DoublingSteps::rounds,
    .step = [](int ranks, const Pieces& /*data*/, int round, int rank) {
      return DoublingSteps::step(ranks, round, rank, false, std::identity());
    }};

// Adds the scatter, and gives the part for the allgather.
Planner after_scatter(const Planner& planner) {
  const Planner shares = planner.from_root().cut_into(Cut::shares);
  shares.as(Call::scatter).add("binomial");
  return shares.as(Call::allgather);
}

}  // namespace

extern const Algorithm scatter_doubling_bcast = [](const Planner& planner) {
  after_scatter(planner).add(doubling_with_relays);
};
extern const Algorithm scatter_ring_bcast = [](const Planner& planner) {
  after_scatter(planner).add("ring");
};

}  // namespace mupi::collectives

// Bcast as a binomial scatter and then an allgather, as in Open MPI and MPICH. Cost:
// ceil(log2 p) a + n b (p - 1) / p, and that of the allgather.

#include <string_view>

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {
namespace {

void scatter_and_gather(const Planner& planner, std::string_view allgather) {
  const Planner shares = planner.from_root().cut_into(Cut::shares);
  shares.as(Call::scatter).add("binomial");
  shares.as(Call::allgather).add(allgather);
}

}  // namespace

extern const Algorithm scatter_doubling_bcast = [](const Planner& planner) {
  scatter_and_gather(planner, "recursive_doubling");
};
extern const Algorithm scatter_ring_bcast = [](const Planner& planner) {
  scatter_and_gather(planner, "ring");
};

}  // namespace mupi::collectives

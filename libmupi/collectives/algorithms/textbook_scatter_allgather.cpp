// Bcast of long data as a binomial scatter and then an allgather (van de Geijn).
// Cost: 2 ceil(log2 p) a + 2 n b (p - 1) / p.

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {

extern const Algorithm textbook_scatter_allgather = [](const Planner& planner) {
  const Planner shares = planner.cut_into(Cut::padded_shares);
  shares.as(Call::scatter).add("textbook_binomial");
  shares.as(Call::allgather).add("bruck");
};

}  // namespace mupi::collectives

// Which calls the leader method can carry, and how it times them.
#pragma once

#include <cstddef>

#include "libmupi/collectives/plan.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::collectives::leader {

constexpr bool has_root(Call call) {
  return call == Call::bcast || call == Call::reduce || call == Call::gather ||
         call == Call::scatter;
}

bool is_eager_everywhere(const Machine& machine, std::size_t bytes);

// Whether the machine is one of Perumalla and Park's: textbook algorithms, and no cost but those of
// a message on its own. There the members of a call without a root all leave with the last.
bool releases_together(const Machine& machine);

// On an intracommunicator.
bool can_carry(const Machine& machine, const Plan& plan, const Signature& signature);

// On a topology, messages cost an event at each link. So in a large group a call of a few bytes, in
// which each rank hears from one further away in each round, is priced by its routes instead.
inline constexpr int fewest_ranks_off_links = 4096;
bool can_leave_links_out(const Plan& plan, const Signature& signature);

}  // namespace mupi::collectives::leader

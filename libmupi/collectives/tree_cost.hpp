// For observers: what a rooted collective takes when every member is ready. A member sees only its
// own messages, and would count the depth of the tree as waiting.
#pragma once

#include "libmupi/collectives/channel.hpp"
#include "libmupi/rank_observer.hpp"

namespace mupi::collectives {

// That of the longest path in a binomial tree; zero for a call that has none.
inline Duration tree_cost(const network::NetworkModel& network, int size,
                          const Signature& signature) {
  const bool halves = signature.has_block_for_each_rank();
  if (!halves && signature.call != Call::bcast && signature.call != Call::reduce) {
    return {};
  }
  Duration cost;
  for (int level = 0; level < ceil_log2(size); ++level) {
    cost += network.idle_cost(0, 1 << level, signature.bytes << (halves ? level : 0)).one_way();
  }
  return cost;
}

inline void tell_tree_cost(const Channel& channel, const Signature& signature) {
  if (RankObserver::any()) [[unlikely]] {
    tell_collective_cost(tree_cost(channel.network(), channel.group().size(), signature),
                         signature.form == Form::blocking);
  }
}

}  // namespace mupi::collectives

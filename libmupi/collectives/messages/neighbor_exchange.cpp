// The neighbourhood collectives: all receives and sends at once. Cost: a + n b for the longest
// block, and the overhead of each send.

#include <algorithm>

#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives::messages {

Task neighbor_exchange(Schedule& s, Neighbors neighbors, bool is_grid, const Pieces& out,
                       const Pieces& in) {
  const auto block_for = [&](int index) { return out[out.size() == 1 ? 0 : index]; };
  // Messages between two ranks match in order. Where one rank is both neighbours in a dimension of
  // a grid, what it sends downwards must arrive from above, so those receives change places.
  const int swap = is_grid ? 1 : 0;
  int own_edge = 0;
  for (int turn = 0; turn < std::ssize(neighbors.sources); ++turn) {
    const int index = turn ^ swap;
    const int source = neighbors.sources[index];
    if (source == s.rank()) {
      const auto edge = std::find(neighbors.destinations.begin() + own_edge,
                                  neighbors.destinations.end(), source);
      own_edge = static_cast<int>(edge - neighbors.destinations.begin());
      s.keep(edge == neighbors.destinations.end() ? Space() : block_for(own_edge++), in[index]);
    } else if (source != proc_null) {
      s.receive(source, in[index]);
    }
  }
  for (int index = 0; index < std::ssize(neighbors.destinations); ++index) {
    const int destination = neighbors.destinations[index];
    if (destination != s.rank() && destination != proc_null) {
      s.send(destination, block_for(index));
    }
  }
  co_await s.wait();
}

}  // namespace mupi::collectives::messages

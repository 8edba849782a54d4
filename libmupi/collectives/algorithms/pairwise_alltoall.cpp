// Alltoall in p - 1 steps, in each of which a rank sends one block and receives one. Empty blocks
// are not sent. Cost, for n bytes to each rank: (p - 1) (a + n b).

#include <algorithm>

#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives {

extern const Algorithm pairwise_alltoall = [](messages::Schedule& s, const Pieces& out,
                                              const Pieces& in) -> Task {
  const int steps = std::max(s.size(), s.remote_size());
  for (int step = 0; step < steps; ++step) {
    const int to = ring_neighbor(s.rank(), step, steps);
    const int from = ring_neighbor(s.rank(), -step, steps);
    if (s.remote(to) == s.rank() && to < s.remote_size()) {
      s.keep(out[to], in[to]);
      continue;
    }
    if (to < s.remote_size() && !out[to].empty()) {
      s.send(s.remote(to), out[to]);
    }
    if (from < s.remote_size() && !in[from].empty()) {
      s.receive(s.remote(from), in[from]);
    }
    co_await s.wait();
  }
};

}  // namespace mupi::collectives

// The collectives on an intercommunicator. Rank 0 of a group deals with the other group, and a
// binomial tree within the group does the rest. Cost: the trees', and a + n b between.

#include <algorithm>

#include "libmupi/collectives/catalogue.hpp"
#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives::messages {

namespace {

// Leaves the result of the other group with rank 0.
Task swap_reductions(Schedule& s, Space data) {
  co_await tree_reduce(s, local_tree(s), data, data);
  if (s.rank() == 0) {
    const Scratch own = copy_of(data);
    co_await s.exchange(s.remote(0), own.bytes(), data);
  }
}

}  // namespace

Tree local_tree(const Schedule& s) {
  static const auto& shape =
      std::get<TreeShape>(find_algorithm(Call::reduce, "textbook_binomial")->description);
  return {shape, s.size(), 0};
}

Task bcast_from_remote(Schedule& s, Space data, int root) {
  if (s.rank() == 0) {
    co_await s.receive_now(s.remote(root), data);
  }
  co_await tree_bcast(s, local_tree(s), data);
}

Task reduce_to_remote(Schedule& s, Space data, int root) {
  co_await tree_reduce(s, local_tree(s), data, data);
  if (s.rank() == 0) {
    co_await s.send_now(s.remote(root), data);
  }
}

Task inter_allreduce(Schedule& s, Space data) {
  co_await swap_reductions(s, data);
  co_await tree_bcast(s, local_tree(s), data);
}

Task inter_reduce_scatter(Schedule& s, const Pieces& data, Space result) {
  co_await swap_reductions(s, data.all());
  if (s.rank() != 0) {
    co_await s.receive_now(0, result);
    co_return;
  }
  copy_bytes(data[0], result);
  for (int rank = 1; rank < s.size(); ++rank) {
    s.send(rank, data[rank]);
  }
  co_await s.wait();
}

Task inter_allgather(Schedule& s, Bytes own, const Pieces& all) {
  s.send(s.remote(0), own);
  if (s.rank() == 0) {
    co_await linear_gather(s, {}, all);
  }
  co_await tree_bcast(s, local_tree(s), all.all());
}

// Pairwise, in as many steps as the larger group has ranks. Empty blocks are not sent.
Task inter_alltoall(Schedule& s, const Pieces& out, const Pieces& in) {
  const int steps = std::max(s.size(), s.remote_size());
  for (int step = 0; step < steps; ++step) {
    const int to = ring_neighbor(s.rank(), step, steps);
    const int from = ring_neighbor(s.rank(), -step, steps);
    if (to < s.remote_size() && !out[to].empty()) {
      s.send(s.remote(to), out[to]);
    }
    if (from < s.remote_size() && !in[from].empty()) {
      s.receive(s.remote(from), in[from]);
    }
    co_await s.wait();
  }
}

}  // namespace mupi::collectives::messages

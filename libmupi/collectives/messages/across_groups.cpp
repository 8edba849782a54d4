// The collectives on an intercommunicator. Rank 0 of a group deals with the other group, and a
// binomial tree within the group does the rest. Cost: the trees', and a + n b between.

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

Tree local_tree(const Schedule& s) { return {binomial_tree, s.size(), 0}; }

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

}  // namespace mupi::collectives::messages

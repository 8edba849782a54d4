// One member's part in a collective that runs as messages, as coroutines. Arguments that are
// references must outlive the task, as a Schedule's input and output do.
#pragma once

#include "libmupi/collectives/messages/schedule.hpp"
#include "libmupi/comm/topology.hpp"

namespace mupi::collectives::messages {

// The result of a scan so far.
struct Prefix {
  Space result;
  bool has_value = false;
};

// These overwrite `data`, of which every rank holds an array, and leave the result in it.
Task run_plan(Schedule& s, const Plan& plan, const Pieces& data, Prefix prefix = {});
Task run_phase(Schedule& s, const Plan& plan, const Phase& phase, const Pieces& data,
               Prefix prefix = {});
Task run_rounds(Schedule& s, const Rounds& algorithm, const Pieces& data, Prefix prefix = {});
Task run_tree(Schedule& s, const Phase& phase, Tree tree, const Pieces& data, Prefix prefix);
// Then copies some pieces to `result`.
Task run_and_keep(Schedule& s, const Plan& plan, const Pieces& data, Range kept, Space result);

Task run_alltoall(Schedule& s, const Plan& plan, const Pieces& out, const Pieces& in);

Task tree_bcast(Schedule& s, Tree tree, Space data);
// `result` counts at the root alone, where it may be `own`.
Task tree_reduce(Schedule& s, Tree tree, Bytes own, Space result);
// A Bcast of `result`, or a Reduce, in the phase's segments.
Task tree_in_segments(Schedule& s, const Phase& phase, Tree tree, Bytes own, Space result);
// `all` counts at the root alone. A root with an empty `own` keeps nothing of a scatter.
Task tree_gather(Schedule& s, Tree tree, Bytes own, Space all);
Task tree_scatter(Schedule& s, Tree tree, Bytes all, Space own, std::size_t each);

// The root's part. Each of the remote group sends or receives one message. `in_turn` the root
// ends each before it starts the next, and empty ones are left out.
Task linear_gather(Schedule& s, Bytes own, const Pieces& all, bool in_turn = false);
Task linear_scatter(Schedule& s, const Pieces& all, Space own, bool in_turn);
Task single_send(Schedule& s, int peer, Bytes data);
Task single_receive(Schedule& s, int peer, Space data);

// With one piece to send, every neighbour gets that.
Task neighbor_exchange(Schedule& s, Neighbors neighbors, bool is_grid, const Pieces& out,
                       const Pieces& in);

// For intercommunicators: the part of the group that does not hold the root, or of both groups.
Tree local_tree(const Schedule& s);
Task bcast_from_remote(Schedule& s, Space data, int root);
Task reduce_to_remote(Schedule& s, Space data, int root);
Task inter_allreduce(Schedule& s, Space data);
Task inter_reduce_scatter(Schedule& s, const Pieces& data, Space result);
Task inter_allgather(Schedule& s, Bytes own, const Pieces& all);
Task inter_alltoall(Schedule& s, const Pieces& out, const Pieces& in);

Task nothing();

}  // namespace mupi::collectives::messages

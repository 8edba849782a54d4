// The collectives in which every rank sends and receives blocks: which algorithm carries each, and
// on which buffers. A rank that only sends is held back by the bandwidth, as a root is.

#include <algorithm>

#include "libmupi/collectives/collectives.hpp"
#include "libmupi/collectives/leader/leader.hpp"
#include "libmupi/collectives/messages/tasks.hpp"
#include "libmupi/collectives/mismatch.hpp"

namespace mupi::collectives {
namespace {

Call form_of(Call plain, const Blocks& blocks) {
  return static_cast<Call>(static_cast<int>(plain) + static_cast<int>(blocks.layout()));
}

RequestPtr exchange_with_neighbors(Member member, const Signature& signature, const Blocks& send,
                                   const Blocks& receive) {
  const Topology& topology = *member->topology();
  auto s = messages::open(member, signature);
  Neighbors neighbors = topology.neighbors(member.rank);
  if (neighbors.sources.empty() && !neighbors.destinations.empty()) {
    s->start_sending_longest(send, [&](int block) {
      const int peer = neighbors.destinations[block];
      return peer == proc_null ? member.rank : peer;
    });
  }
  // The blocks of neighbours that do not exist stay as they are.
  const Pieces& in = s->output(receive, std::ranges::count(neighbors.sources, proc_null) != 0);
  const bool is_grid = topology.kind() == Topology::Kind::cartesian;
  return run(s, neighbor_exchange(*s, std::move(neighbors), is_grid, s->input(send), in));
}

}  // namespace

RequestPtr allgather(Member member, const Buffer& send, const Blocks& receive, Form form) {
  const Call call = form_of(Call::allgather, receive);
  const Signature signature{.call = call,
                            .form = form,
                            .bytes = call == Call::allgather ? send.bytes() : receive.bytes()};
  if (!member->is_inter()) {
    check_own_block(signature, send.bytes(), receive[member.rank].bytes());
  }
  if (uses_leader(member, signature)) {
    return leader::allgather(member, signature, send, receive);
  }
  auto s = messages::open(member, signature);
  const Bytes own = s->input(send);
  const Pieces& all = s->output(receive);
  if (member->is_inter()) {
    return run(s, inter_allgather(*s, own, all));
  }
  copy_bytes(own, all[member.rank]);
  return run(s, run_plan(*s, s->choose_plan(), all));
}

RequestPtr alltoall(Member member, const Blocks& send, const Blocks& receive, Form form) {
  Signature signature{.call = form_of(Call::alltoall, receive), .form = form};
  if (signature.call == Call::alltoall && !member->is_inter()) {
    signature.bytes = send[0].bytes();
    check_own_block(signature, signature.bytes, receive[0].bytes());
    if (uses_leader(member, signature)) {
      return leader::alltoall(member, signature, send, receive);
    }
  }
  auto s = messages::open(member, signature);
  if (receive.bytes() == (member->is_inter() ? 0 : receive[member.rank].bytes())) {
    s->start_sending_longest(send, [&](int block) { return s->remote(block); });
  }
  const Pieces& out = s->input(send, send.starts_with(receive));
  const Pieces& in = s->output(receive);
  return run(s, member->is_inter() ? inter_alltoall(*s, out, in)
                                   : run_alltoall(*s, s->choose_plan(), out, in));
}

RequestPtr neighbor_allgather(Member member, const Buffer& send, const Blocks& receive, Form form) {
  return exchange_with_neighbors(member,
                                 {.call = form_of(Call::neighbor_allgather, receive), .form = form},
                                 Blocks(send), receive);
}

RequestPtr neighbor_alltoall(Member member, const Blocks& send, const Blocks& receive, Form form) {
  return exchange_with_neighbors(
      member, {.call = form_of(Call::neighbor_alltoall, receive), .form = form}, send, receive);
}

}  // namespace mupi::collectives

// The reductions whose results go to all ranks: how each hands its buffers to its algorithm.

#include "libmupi/collectives/collectives.hpp"
#include "libmupi/collectives/leader/leader.hpp"
#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives {
namespace {

Signature reduction_signature(Call call, Form form, const Buffer& send,
                              const Operation& operation) {
  return Signature{.call = call, .form = form, .bytes = send.bytes()}.with(operation);
}

// Out of line, so that a rank under the leader method is not parked with room for it.
[[gnu::noinline]] RequestPtr allreduce_by_messages(Member member, const Signature& signature,
                                                   const Buffer& send, const Buffer& receive,
                                                   const Operation& operation) {
  auto s = messages::open(member, signature);
  s->combine_with(operation, *send.type);
  const Pieces& data = s->accumulator(send, receive);
  return run(s, member->is_inter() ? inter_allreduce(*s, data.all())
                                   : run_plan(*s, s->choose_plan(data.size()), data));
}

RequestPtr scan_as(Call call, Member member, const Buffer& send, const Buffer& receive,
                   const Operation& operation, Form form) {
  const Signature signature = reduction_signature(call, form, send, operation);
  if (uses_leader(member, signature)) {
    return leader::scan(member, signature, send, receive, operation);
  }
  auto s = messages::open(member, signature);
  s->combine_with(operation, *send.type);
  const Pieces& data = s->input(Blocks::items(send), true);
  const Space result = call == Call::exscan && member.rank == 0 ? Space() : s->output(receive);
  if (call == Call::scan) {
    copy_bytes(data.all(), result);
  }
  return run(s, run_plan(*s, s->choose_plan(), data, {result, call == Call::scan}));
}

}  // namespace

RequestPtr allreduce(Member member, const Buffer& send, const Buffer& receive,
                     const Operation& operation, Form form) {
  const Signature signature = reduction_signature(Call::allreduce, form, send, operation);
  return uses_leader(member, signature, static_cast<int>(send.count))
             ? leader::allreduce(member, signature, send, receive, operation)
             : allreduce_by_messages(member, signature, send, receive, operation);
}

RequestPtr reduce_scatter(Member member, const Buffer& send, const Buffer& receive,
                          std::span<const int> counts, const Operation& operation, Form form) {
  const Signature signature = reduction_signature(
      counts.empty() ? Call::reduce_scatter_block : Call::reduce_scatter, form, send, operation);
  if (uses_leader(member, signature)) {
    return leader::reduce_scatter(member, signature, send, receive, counts, operation);
  }
  auto s = messages::open(member, signature);
  s->combine_with(operation, *send.type);
  const Pieces& data = s->input(Blocks::cut(send, s->size(), counts), true);
  const Space result = s->output(receive);
  return run(s, member->is_inter()
                    ? inter_reduce_scatter(*s, data, result)
                    : run_and_keep(*s, s->choose_plan(), data, {member.rank, 1}, result));
}

RequestPtr scan(Member member, const Buffer& send, const Buffer& receive,
                const Operation& operation, Form form) {
  return scan_as(Call::scan, member, send, receive, operation, form);
}

RequestPtr exscan(Member member, const Buffer& send, const Buffer& receive,
                  const Operation& operation, Form form) {
  return scan_as(Call::exscan, member, send, receive, operation, form);
}

}  // namespace mupi::collectives

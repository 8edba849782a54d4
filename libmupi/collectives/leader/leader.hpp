// The collectives under the leader method, for the running member of an intracommunicator of two or
// more ranks. The signature says which call and which form.
#pragma once

#include "libmupi/collectives/blocks.hpp"
#include "libmupi/collectives/signature.hpp"
#include "libmupi/comm/communicator.hpp"
#include "libmupi/p2p/request.hpp"

namespace mupi::collectives::leader {

RequestPtr allreduce(Member member, const Signature& signature, const Buffer& send,
                     const Buffer& receive, const Operation& operation);
RequestPtr reduce_scatter(Member member, const Signature& signature, const Buffer& send,
                          const Buffer& receive, std::span<const int> counts,
                          const Operation& operation);
RequestPtr allgather(Member member, const Signature& signature, const Buffer& send,
                     const Blocks& receive);
RequestPtr scan(Member member, const Signature& signature, const Buffer& send,
                const Buffer& receive, const Operation& operation);
RequestPtr alltoall(Member member, const Signature& signature, const Blocks& send,
                    const Blocks& receive);

// Bcast and Scatter. The root sends all of `send`; an empty `receive` gets nothing.
RequestPtr fan_out(Member member, const Signature& signature, const Buffer& send,
                   const Buffer& receive);
// Reduce and Gather. The root receives all of `receive`.
RequestPtr fan_in(Member member, const Signature& signature, const Buffer& send,
                  const Buffer& receive, const Operation& operation = Operation());

}  // namespace mupi::collectives::leader

// Point-to-point communication as the running rank sees it. Sources and destinations are ranks in
// the communicator's peers, and may be proc_null. A truncation is the error in the status.
#pragma once

#include <optional>

#include "libmupi/comm/communicator.hpp"
#include "libmupi/datatype/buffer.hpp"
#include "libmupi/p2p/envelope.hpp"
#include "libmupi/p2p/message.hpp"
#include "libmupi/p2p/request.hpp"

namespace mupi::p2p {

void send(Member member, const Buffer& buffer, int destination, int tag,
          SendMode mode = SendMode::standard);
RequestPtr isend(Member member, const Buffer& buffer, int destination, int tag,
                 SendMode mode = SendMode::standard);

Status receive(Member member, const Buffer& buffer, int source, int tag);
RequestPtr ireceive(Member member, const Buffer& buffer, int source, int tag);

// The two buffers may be the same.
Status sendrecv(Member member, const Buffer& outgoing, int destination, int send_tag,
                const Buffer& incoming, int source, int receive_tag);
// Its status is the receive's. It cannot be cancelled.
RequestPtr isendrecv(Member member, const Buffer& outgoing, int destination, int send_tag,
                     const Buffer& incoming, int source, int receive_tag);

Status probe(Member member, int source, int tag);
std::optional<Status> iprobe(Member member, int source, int tag);

// Matched probes take the message out of matching. The source is not proc_null.
MessagePtr mprobe(Member member, int source, int tag);
MessagePtr improbe(Member member, int source, int tag);  // Null if there is none yet.
RequestPtr ireceive(MessagePtr message, const Buffer& buffer);

// Waits for a request, and finishes it.
Status wait(Request& request);

}  // namespace mupi::p2p

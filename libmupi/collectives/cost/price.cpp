#include "libmupi/collectives/cost/price.hpp"

#include <algorithm>
#include <cmath>

namespace mupi::collectives::cost {

Price::Price(const Machine& machine, const MessageKind& kind) : between_nodes(kind.between_nodes) {
  const Level& level = between_nodes ? machine.between_nodes : machine.within_node;
  const network::IdleCost idle(level, kind.bytes);
  const Node& node = machine.node;
  if (kind.is_copy) {
    sender_time = node.copy_time(kind.bytes);
    return;
  }
  send_overhead = level.send_overhead;
  sender_time = std::max(idle.sender_time(),
                         kind.is_paced ? idle.hold() - level.receive_overhead : Duration());
  latency = idle.latency();
  transfer = idle.transfer();
  receive_overhead = level.receive_overhead;
  combining = node.reduce_time(kind.bytes) * kind.combines;
  protocol = idle.protocol();
  const bool is_rendezvous = protocol == network::Protocol::rendezvous;
  if (!between_nodes) {
    last_turn = hold = is_rendezvous ? node.memory_time(kind.bytes) : Duration();
  } else if (node.is_shared()) {
    // The request to send crosses the interface too.
    hold = node.interface_time(level, kind.bytes) +
           (is_rendezvous ? node.interface_time(level, 0) : Duration());
    // A flow's window lets in about two chunks at a time, and what is sent in a latency.
    const double burst =
        (2.0 * static_cast<double>(machine.interconnect.chunk_bytes)) +
        (static_cast<double>(latency.in_picoseconds()) / level.picoseconds_per_byte);
    last_turn = hold / std::max<std::int64_t>(
                           std::llround(std::ceil(static_cast<double>(kind.bytes) / burst)), 1);
  }
}

}  // namespace mupi::collectives::cost

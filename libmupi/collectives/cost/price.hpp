// What one kind of message costs in a collective, in the parts that a replay of it needs.
#pragma once

#include <cstddef>
#include <cstdint>

#include "libmupi/network/network_model.hpp"

namespace mupi::collectives::cost {

struct MessageKind {
  std::size_t bytes = 0;
  bool between_nodes = false;
  std::uint8_t combines = 0;  // How often its receiver reduces it with data of its own.
  bool is_copy = false;       // It stands for a copy in the rank's own memory.
  bool is_paced = false;      // Its sender goes on only when the path is free for another.

  bool operator==(const MessageKind&) const = default;
};

inline Duration scaled(Duration time, double factor) {
  return factor == 1 ? time
                     : saturated_picoseconds(static_cast<double>(time.in_picoseconds()) * factor);
}

struct Price {
  Price() = default;
  Price(const Machine& machine, const MessageKind& kind);

  Duration send_overhead;  // Before the message leaves.
  Duration sender_time;    // In all.
  Duration latency;
  Duration transfer;
  Duration receive_overhead;
  Duration combining;
  // For so long it holds the interfaces of both nodes, or the memory of its one. A long message
  // takes turns with others, and all but its last turn count as one.
  Duration hold;
  Duration last_turn;
  network::Protocol protocol = network::Protocol::eager;
  bool between_nodes = false;

  [[nodiscard]] bool waits_for_receive() const { return protocol != network::Protocol::eager; }
  bool operator==(const Price&) const = default;
};

}  // namespace mupi::collectives::cost

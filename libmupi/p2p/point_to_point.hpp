// Sends messages: asks the network model for their times, and carries them to their receivers'
// workers. The bytes always travel at once, and only the times follow the protocol.
#pragma once

#include <utility>
#include <vector>

#include "libmupi/datatype/buffer.hpp"
#include "libmupi/p2p/envelope.hpp"
#include "libmupi/p2p/reorder_buffer.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class Matching;
class Protocols;

class PointToPoint final : public Service, private network::Listener {
 public:
  // When a send ends: at a known time, or with a request that its receive will end.
  struct Sent {
    Time end;
    RequestPtr request;

    RequestPtr as_request(Rank owner) &&;
  };

  explicit PointToPoint(Simulation& simulation);

  // The running rank sends, at its clock, which the send overhead moves. If the worker is too far
  // ahead of the readers of its messages, the rank first waits for the safe time.
  Sent send(const Envelope& envelope, const Buffer& buffer, SendMode mode);

  // For algorithms with a clock of their own, from any context. The buffers must not be swapped
  // memory. These messages do not queue behind others, and the source must be named.
  RequestPtr send(const Envelope& envelope, const Buffer& buffer, SendMode mode, Time time);
  RequestPtr receive(const Pattern& pattern, const Buffer& buffer, Time time);

 private:
  void receive(const engine::Packet& packet) override;
  void arrived(const network::Transfer& transfer, Time time) override;
  void progress() override;
  Sent start(const Envelope& envelope, const Buffer& buffer, SendMode mode, Time time,
             bool has_own_clock);
  void send_remote(const Message& message);
  void accept(MessagePtr message);

  Simulation& simulation_;
  network::NetworkModel& network_;
  Protocols& protocols_;
  Matching& matching_;
  ReorderBuffer pending_;
  // Arrivals come in order of time, so each is for another rank, whose memory is out of the cache.
  // They are handled several at once, so that those misses overlap, but before the safe time moves.
  std::vector<std::pair<network::Transfer, Time>> arrivals_;
  std::vector<MessagePtr> released_;
  std::size_t most_unread_;
};

}  // namespace mupi

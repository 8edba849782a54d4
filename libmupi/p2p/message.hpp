// A message at its receiver's worker: one block of the pool, with the packed data at its end.
#pragma once

#include <cstddef>
#include <memory>

#include "engine/event.hpp"
#include "engine/pool.hpp"
#include "libmupi/network/network_model.hpp"
#include "libmupi/p2p/match_queue.hpp"
#include "libmupi/p2p/request.hpp"
#include "libmupi/support/mix.hpp"

namespace mupi {

struct MessageHeader {
  Rank from = 0;
  Rank to = 0;
  std::uint32_t network_serial = 0;
  network::Protocol protocol = network::Protocol::eager;
  bool has_own_clock = false;  // It is a collective's, and not the program's.
  bool arrival_is_pending = false;
  bool is_hollow = false;           // It is from folded memory, and has a size but no data.
  Request* waiting_send = nullptr;  // Ends with the match. An address in the sender's worker.
};

// Its time is when it can first be matched: the arrival of all of an eager message, or of the RTS
// of a rendezvous.
struct Message : MatchEntry, MessageHeader {
  std::size_t size = 0;

  std::byte* data() { return reinterpret_cast<std::byte*>(this + 1); }
  [[nodiscard]] engine::Bytes bytes() const {
    return {reinterpret_cast<const std::byte*>(this + 1), is_hollow ? 0 : size};
  }
  [[nodiscard]] std::size_t footprint() const { return sizeof(Message) + bytes().size(); }
  [[nodiscard]] Status status() const {
    return {.source = key.source, .tag = key.tag, .bytes = size};
  }
  [[nodiscard]] network::Transfer transfer() const {
    return {.from = from,
            .to = to,
            .bytes = size,
            .lane = has_own_clock ? mix(key.context, key.tag) : network::Transfer::program_lane,
            .serial = network_serial};
  }
};

struct FreeMessage {
  void operator()(Message* message) const { engine::pool.release(message, message->footprint()); }
};
using MessagePtr = std::unique_ptr<Message, FreeMessage>;

// The time and the data are left for the caller to fill.
inline MessagePtr make_message(const MatchKey& key, const MessageHeader& header, std::size_t size) {
  return MessagePtr(new (engine::pool.allocate(sizeof(Message) + (header.is_hollow ? 0 : size)))
                        Message{{.key = key, .time = {}}, header, size});
}

}  // namespace mupi

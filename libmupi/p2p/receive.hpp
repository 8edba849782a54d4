// A posted receive. It keeps its message until the owner finishes it, because the owner's buffer
// may be parked when the match is made.
#pragma once

#include <algorithm>
#include <array>
#include <cstring>

#include "libmupi/datatype/buffer.hpp"
#include "libmupi/p2p/envelope.hpp"
#include "libmupi/p2p/message.hpp"
#include "libmupi/rank_observer.hpp"

namespace mupi {

// Unpacks as much of the message as fits. More is a truncation, which the status reports.
inline Status unpack_message(const Message& message, const Buffer& buffer) {
  Status status = message.status();
  if (message.size > buffer.bytes()) [[unlikely]] {
    status.error = ErrorClass::truncate;
    status.sent_bytes = message.size;
    status.bytes = buffer.bytes();
  }
  if (!message.is_hollow) [[likely]] {
    buffer.unpack(message.bytes().first(status.bytes));
  }
  return status;
}

class Receive final : public Request, public MatchEntry {
 public:
  enum class Use : std::uint8_t {
    blocking,
    nonblocking,  // The program may cancel or free it.
    internal,     // A collective's, on a clock of its own.
  };

  Receive(const Pattern& pattern, const Buffer& buffer, Time posted, Use use)
      : Request(pattern.owner), buffer_(buffer), type_(buffer.type), use_(use) {
    key = {.context = pattern.context, .source = pattern.source, .tag = pattern.tag};
    time = posted;
  }

  Status finish() override;
  void cancel() override;

 private:
  friend class Matching;
  friend class Protocols;

  // Which queue of the owner's mailbox holds it.
  enum class Place : std::uint8_t { none, posted, deferred, matched };

  bool finish_unattended() override;
  // By the time that its owner runs, its message would have left the cache. So a tiny or hollow one
  // is copied here, and its block is used again at once. False if the message must be kept, as it
  // must for observers, who hear of it only when its owner reads it.
  bool absorb(const Message& message) {
    if (use_ == Use::internal || message.size > buffer_.bytes() ||
        message.bytes().size() > tiny_data_.size() || RankObserver::any()) {
      return false;
    }
    status_ = message.status();
    has_tiny_data_ = !message.is_hollow;
    std::memcpy(tiny_data_.data(), message.bytes().data(), message.bytes().size());
    return true;
  }

  Buffer buffer_;
  DatatypePtr type_;  // The program may free its datatype while the receive is pending.
  MessagePtr message_;
  Status status_;
  std::array<std::byte, 16> tiny_data_;
  Use use_;
  Place place_ = Place::none;
  bool has_tiny_data_ = false;
};

}  // namespace mupi

#include "libmupi/p2p/point_to_point.hpp"

#include <bit>
#include <cstring>
#include <utility>

#include "engine/prefetch.hpp"
#include "libmupi/datatype/folded_addresses.hpp"
#include "libmupi/p2p/matching.hpp"

namespace mupi {
namespace {

// What a worker may send ahead: a fixed part, and room for a small exchange by every rank.
constexpr std::size_t unread_for_worker = std::size_t{16} << 20;
constexpr std::size_t unread_for_rank = 1024;

// Shorter data costs little to copy, even from folded memory, and may be what a program steers by.
constexpr std::size_t shortest_hollow = 256;

constexpr std::size_t arrivals_at_once = 16;

// What crosses between workers before a message's data.
struct WireHead {
  MatchKey key;
  MessageHeader header;
  std::size_t size;
};

}  // namespace

RequestPtr PointToPoint::Sent::as_request(Rank owner) && {
  return request != nullptr ? std::move(request) : request_ending_at(owner, end);
}

PointToPoint::PointToPoint(Simulation& simulation)
    : simulation_(simulation),
      network_(network::model_of(simulation)),
      protocols_(simulation.service<Protocols>()),
      matching_(simulation.service<Matching>()),
      most_unread_(unread_for_worker + (unread_for_rank * simulation.engine().local_count())) {
  simulation.engine().handle(kinds::message, *this);
  simulation.engine().handle(kinds::routed_message, *this);
  network_.listen(*this);
  if (simulation.machine().has_links()) {
    simulation.engine().watch(*this);
  }
}

PointToPoint::Sent PointToPoint::send(const Envelope& envelope, const Buffer& buffer,
                                      SendMode mode) {
  // The earliest rank always gets past this, so it cannot deadlock. It takes no virtual time.
  if (matching_.unread_bytes > most_unread_) [[unlikely]] {
    simulation_.give_way();
    simulation_.hold_back();
    matching_.unread_bytes = 0;
  }
  Sent sent = start(envelope, buffer, mode, simulation_.now(), false);
  RankObserver::tell_all([&](RankObserver& each) {
    each.message_sent({envelope.context, envelope.from, envelope.to, envelope.tag, buffer.bytes()},
                      sent.request != nullptr);
  });
  return sent;
}

RequestPtr PointToPoint::send(const Envelope& envelope, const Buffer& buffer, SendMode mode,
                              Time time) {
  return start(envelope, buffer, mode, time, true).as_request(envelope.from);
}

RequestPtr PointToPoint::receive(const Pattern& pattern, const Buffer& buffer, Time time) {
  auto request = make_request<Receive>(pattern, buffer, time, Receive::Use::internal);
  matching_.post(*request);
  return request;
}

[[gnu::always_inline]] inline PointToPoint::Sent PointToPoint::start(const Envelope& envelope,
                                                                     const Buffer& buffer,
                                                                     SendMode mode, Time time,
                                                                     bool has_own_clock) {
  const bool is_hollow = is_folded(buffer.data()) &&
                         (buffer.bytes() >= shortest_hollow || simulation_.config().is_replay());
  MessagePtr message =
      make_message({.context = envelope.context, .source = envelope.source, .tag = envelope.tag},
                   {.from = envelope.from,
                    .to = envelope.to,
                    .has_own_clock = has_own_clock,
                    .is_hollow = is_hollow},
                   buffer.bytes());
  if (!is_hollow) [[likely]] {
    buffer.pack(message->data());
  }
  network::Transfer transfer = message->transfer();
  const network::SendTimes times = network_.send(transfer, mode, time);
  if (!has_own_clock) {
    simulation_.advance_to(times.sender_free);
  }
  message->time = times.arrival;
  message->network_serial = transfer.serial;
  message->protocol = times.protocol;
  message->arrival_is_pending = times.arrival_is_pending;
  Sent sent{.end = times.end, .request = nullptr};
  if (times.protocol != network::Protocol::eager) [[unlikely]] {
    sent.request = make_request<Request>(envelope.from);
    message->waiting_send = sent.request.get();
  }
  matching_.unread_bytes += message->footprint();
  if (simulation_.engine().is_local(envelope.to)) [[likely]] {
    simulation_.engine().counters().local_events += times.arrival_is_pending ? 0 : 1;
    accept(std::move(message));
  } else {
    send_remote(*message);
  }
  return sent;
}

void PointToPoint::send_remote(const Message& message) {
  engine::Engine& engine = simulation_.engine();
  const WireHead wire{message.key, static_cast<const MessageHeader&>(message), message.size};
  engine.send(engine.partition().owner(message.to),
              message.arrival_is_pending ? kinds::routed_message : kinds::message, message.time,
              engine::bytes_of(wire), message.bytes());
  // A rank may now compute for long, and its receiver should not wait for that.
  if (simulation_.in_rank() && !message.arrival_is_pending) {
    engine.flush();
  }
}

void PointToPoint::receive(const engine::Packet& packet) {
  engine::Bytes bytes = packet.bytes;
  const auto wire = engine::take<WireHead>(bytes);
  MessagePtr message = make_message(wire.key, wire.header, wire.size);
  message->time = packet.stamp;
  std::memcpy(message->data(), bytes.data(), bytes.size());
  accept(std::move(message));
}

inline void PointToPoint::accept(MessagePtr message) {
  if (message->arrival_is_pending) [[unlikely]] {
    pending_.hold(std::move(message));
  } else {
    matching_.deliver(std::move(message));
  }
}

void PointToPoint::arrived(const network::Transfer& transfer, Time time) {
  if (transfer.is_rendezvous_data) {
    engine::prefetch_bytes(std::bit_cast<const Receive*>(transfer.token), sizeof(Receive));
  } else {
    pending_.prefetch(transfer);
    matching_.prefetch_mailbox(transfer.to);
  }
  arrivals_.emplace_back(transfer, time);
  if (arrivals_.size() == arrivals_at_once) {
    progress();
  }
}

void PointToPoint::progress() {
  if (arrivals_.empty()) {
    return;
  }
  for (const auto& [transfer, time] : arrivals_) {
    if (transfer.is_rendezvous_data) {
      Protocols::prefetch_message(*std::bit_cast<const Receive*>(transfer.token));
      continue;
    }
    while (MessagePtr message = pending_.take(transfer)) {
      message->time = time;
      released_.push_back(std::move(message));
    }
  }
  matching_.prefetch_receives(released_);
  for (const auto& [transfer, time] : arrivals_) {
    if (transfer.is_rendezvous_data) {
      protocols_.data_arrived(*std::bit_cast<Receive*>(transfer.token), time);
    }
  }
  for (MessagePtr& message : released_) {
    matching_.deliver(std::move(message));
  }
  arrivals_.clear();
  released_.clear();
}

}  // namespace mupi

#include "libmupi/p2p/protocols.hpp"

#include <bit>
#include <memory>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "libmupi/p2p/matching.hpp"

namespace mupi {
namespace {

struct WireReply {
  Request* waiting_send;
};

}  // namespace

// When the data of a rank's last rendezvous with each envelope arrived, and the latest of them.
struct Protocols::DataArrivals : engine::Pooled {
  absl::flat_hash_map<std::tuple<std::uint64_t, int, int>, Time> by_envelope;
  Time latest;
};

Protocols::Protocols(Simulation& simulation)
    : simulation_(simulation),
      engine_(simulation.engine()),
      network_(network::model_of(simulation)),
      arrivals_(engine_.local_count()) {
  engine_.handle(kinds::message_reply, *this);
}

void Protocols::clear_to_send(Receive& receive) {
  const Time matched = std::max(receive.message_->time, receive.time);
  const bool has_data = receive.message_->protocol != network::Protocol::rendezvous;
  if (const Time time = has_data ? matched : send_data(receive, matched); time != Time::never()) {
    data_arrived(receive, time);
  }
}

// The sender spaced each RTS as if it would find its receive posted. Data that had to wait is
// spaced again here, for each envelope apart: only within one is the order of matches fixed.
Time Protocols::send_data(Receive& receive, Time matched) {
  const Message& message = *receive.message_;
  network::Transfer data = message.transfer();
  data.token = std::bit_cast<std::uint64_t>(&receive);
  if (message.has_own_clock) {
    return network_.send_data(data, matched, Time());
  }
  DataArrivals*& arrivals = arrivals_[message.to - engine_.first_local()];
  // A matched probe's receive is never posted, so it has no fixed place among those that are.
  const std::tuple envelope(message.key.context, message.key.source,
                            receive.serial != 0 ? message.key.tag : ~message.key.tag);
  Time behind;  // Links keep their own order.
  if (arrivals != nullptr &&
      (!simulation_.machine().has_links() ||
       network_.distance(data.from, data.to) == network::Distance::within_node)) {
    const auto last = arrivals->by_envelope.find(envelope);
    behind = last != arrivals->by_envelope.end() ? last->second : Time();
  }
  const Time arrival = network_.send_data(data, matched, behind);
  if (arrival == Time::never()) {
    return arrival;
  }
  if (arrivals == nullptr) {
    arrivals = std::make_unique<DataArrivals>().release();
    has_cleared_data_ = true;
  }
  arrivals->by_envelope[envelope] = arrival;
  arrivals->latest = std::max(arrivals->latest, arrival);
  return arrival;
}

void Protocols::forget_data(Rank rank, Time time) {
  DataArrivals* arrivals = arrivals_[rank - engine_.first_local()];
  if (arrivals != nullptr && arrivals->latest <= time) {
    arrivals->by_envelope.clear();
  }
}

void Protocols::withdraw(const Message& message) {
  if (message.protocol == network::Protocol::rendezvous) {
    network_.withdraw_data(message.transfer());
  }
}

// The send ends when its data has arrived and the reply to the match has come back.
void Protocols::data_arrived(Receive& receive, Time time) {
  Message& message = *receive.message_;
  const Time matched = std::max(message.time, receive.time);
  const Time end = std::max(time, matched + network_.latency(message.to, message.from));
  const WireReply reply{std::exchange(message.waiting_send, nullptr)};
  if (engine_.is_local(message.from)) {
    ++engine_.counters().local_events;
    reply.waiting_send->end_at(end);
  } else {
    engine_.send(engine_.partition().owner(message.from), kinds::message_reply, end,
                 engine::bytes_of(reply));
    if (simulation_.in_rank()) {
      engine_.flush();
    }
  }
  const Time received = network_.receive(message.transfer(), time);
  if (message.is_hollow) {
    simulation_.service<Matching>().absorb(receive);
  }
  receive.end_at(received);
}

void Protocols::receive(const engine::Packet& packet) {
  engine::Bytes bytes = packet.bytes;
  engine::take<WireReply>(bytes).waiting_send->end_at(packet.stamp);
}

}  // namespace mupi

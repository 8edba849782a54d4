#include "libmupi/rma/dispatcher.hpp"

#include <algorithm>
#include <bit>

#include "absl/container/inlined_vector.h"
#include "libmupi/datatype/serialize.hpp"

namespace mupi::rma {
namespace {

struct Mailbox final : RankPart {
  struct Entry {
    Context window;
    Endpoint* endpoint;
  };

  Entry* place_of(Context window) {
    return std::ranges::lower_bound(windows, window, {}, &Entry::window);
  }

  absl::InlinedVector<Entry, 1> windows;  // Sorted.
  std::uint32_t requests_sent = 0;        // One count for all the windows, since they may overlap.
};

bool is_reply(Action action) { return action >= Action::granted; }
bool has_type(Action action) { return action <= Action::compare_and_swap; }

}  // namespace

Dispatcher::Dispatcher(Simulation& simulation)
    : simulation_(simulation), network_(network::model_of(simulation)) {
  network_.listen_for_rdma(*this);
  simulation.engine().handle(kinds::one_sided, *this);
  simulation.engine().handle(kinds::one_sided_reply, *this);
}

void Dispatcher::add(Context window, Endpoint& endpoint) {
  auto& mailbox = simulation_.state().part<Mailbox>();
  mailbox.windows.insert(mailbox.place_of(window), {window, &endpoint});
}

void Dispatcher::remove(Context window) {
  // At the rank's end the mailbox may go before its windows.
  if (auto* mailbox = simulation_.state().find<Mailbox>()) {
    mailbox->windows.erase(mailbox->place_of(window));
  }
}

void Dispatcher::send(PacketPtr packet) {
  engine::Engine& engine = simulation_.engine();
  PacketHead& head = packet->head;
  if (!is_reply(head.action)) {
    head.counter = simulation_.state().part<Mailbox>().requests_sent++;
  }
  if (engine.is_local(head.to)) {
    accept(std::move(packet));
    return;
  }
  const engine::Bytes head_bytes = engine::bytes_of(head);
  wire_head_.assign(head_bytes.begin(), head_bytes.end());
  if (has_type(head.action)) {
    serialize(*packet->type, wire_head_);
  }
  engine.send(engine.partition().owner(head.to),
              is_reply(head.action) ? kinds::one_sided_reply : kinds::one_sided, head.arrival,
              wire_head_, packet->data.bytes());
}

void Dispatcher::receive(const engine::Packet& wire) {
  engine::Bytes bytes = wire.bytes;
  const auto head = engine::take<PacketHead>(bytes);
  DatatypePtr type = has_type(head.action) ? deserialize_datatype(bytes) : DatatypePtr();
  auto packet = std::make_unique<Packet>(head, bytes.size());
  packet->type = std::move(type);
  std::ranges::copy(bytes, packet->data.data());
  accept(std::move(packet));
}

void Dispatcher::accept(PacketPtr packet) {
  const PacketHead& head = packet->head;
  if (is_reply(head.action)) {
    hand_over(std::move(packet));
    return;
  }
  simulation_.engine().schedule({.time = head.arrival,
                                 .kind = kinds::one_sided,
                                 .source = head.from,
                                 .counter = head.counter,
                                 .target = head.to,
                                 .data = std::bit_cast<std::uint64_t>(packet.release())});
}

void Dispatcher::fire(const engine::Event& event) {
  hand_over(PacketPtr(std::bit_cast<Packet*>(event.data)));
}

void Dispatcher::arrived(const network::Transfer& data, Time time) {
  const bool is_put = data.origin == data.from;
  const Rank target = is_put ? data.to : data.from;
  const Duration acknowledgement = is_put ? network_.latency(target, data.origin) : Duration();
  hand_over(std::make_unique<Packet>(PacketHead{.window = data.token,
                                                .arrival = time,
                                                .from = target,
                                                .to = data.origin,
                                                .action = Action::through_links,
                                                .earliest_reply = time + acknowledgement},
                                     0));
}

void Dispatcher::hand_over(PacketPtr packet) {
  const RankState* state = simulation_.find_state(packet->head.to);
  Mailbox* mailbox = state != nullptr ? state->find<Mailbox>() : nullptr;
  if (mailbox == nullptr) {
    return;
  }
  const Mailbox::Entry* entry = mailbox->place_of(packet->head.window);
  if (entry != mailbox->windows.end() && entry->window == packet->head.window) {
    entry->endpoint->take(std::move(packet));
  }
}

}  // namespace mupi::rma

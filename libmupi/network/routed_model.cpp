#include "libmupi/network/routed_model.hpp"

#include "libmupi/event_kinds.hpp"

namespace mupi::network {

RoutedModel::RoutedModel(engine::Engine& engine, const Machine& machine)
    : FlatModel(engine, machine),
      fabric_(engine, machine),

      serials_(engine.local_count()) {
  engine.handle(kinds::rendezvous_data, *this);
}

SendTimes RoutedModel::send(Transfer& message, SendMode mode, Time time) {
  SendTimes times = FlatModel::send(message, mode, time);
  message.serial = serials_[message.from - engine_.first_local()]++;
  if (distance(message.from, message.to) == Distance::between_nodes) {
    Transfer first = message;
    first.bytes = times.protocol == Protocol::rendezvous ? 0 : message.bytes;
    first.not_before = pairs_are_slower() ? times.arrival + hops(message.from, message.to) : Time();
    const Time departure =
        times.departure + machine_.noise.message_delay(message.from, message.to, times.departure);
    fabric_.send(first, departure);
    times.arrival = departure + fabric_.step();
    times.arrival_is_pending = true;
  }
  return times;
}

// The data enters the fabric from an event, because until then it may be withdrawn.
Time RoutedModel::send_data(const Transfer& data, Time matched, Time behind) {
  if (distance(data.from, data.to) == Distance::within_node &&
      machine_.node.memory_time(data.bytes) == Duration()) {
    return FlatModel::send_data(data, matched, behind);
  }
  const Time start = matched + fabric_.step();
  Transfer& cleared = (cleared_[{data.from, data.serial}] = {data, start}).first;
  cleared.not_before = pairs_are_slower() ? FlatModel::send_data(data, matched, Time()) : Time();
  engine_.schedule(
      {.time = start, .kind = kinds::rendezvous_data, .source = data.from, .counter = data.serial});
  return Time::never();
}

void RoutedModel::fire(const engine::Event& event) {
  const auto found = cleared_.find({event.source, event.counter});
  if (found != cleared_.end() && found->second.second == event.time) {
    Transfer data = cleared_.extract(found).mapped().first;
    data.is_rendezvous_data = true;
    fabric_.send(data, event.time);
  }
}

Duration RoutedModel::hops(Rank from, Rank to) const {
  return fabric_.topology().minimal_path(machine_.node_of(from), machine_.node_of(to)).latency;
}

Duration RoutedModel::latency(Rank from, Rank to) const {
  return FlatModel::latency(from, to) + hops(from, to);
}

Time RoutedModel::rdma(Rank from, Rank to, std::size_t bytes, Time departure, Time behind) {
  if (!machine_.node.is_shared() && distance(from, to) == Distance::between_nodes) {
    fabric_.note_bypass(bytes);
  }
  return FlatModel::rdma(from, to, bytes, departure, behind);
}

// Each origin has a lane of its own, since a get's data has the target as its sender.
bool RoutedModel::load_links(Transfer data, Time departure) {
  if (!machine_.node.is_shared() || distance(data.from, data.to) == Distance::within_node) {
    return false;
  }
  data.lane = ~static_cast<std::uint64_t>(data.origin);
  data.serial = serials_[data.origin - engine_.first_local()]++;
  fabric_.send(data, departure);
  return true;
}

}  // namespace mupi::network

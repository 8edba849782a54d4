#include "libmupi/collectives/dispatcher.hpp"

#include "libmupi/simulation.hpp"

namespace mupi::collectives {

Dispatcher::Dispatcher(Simulation& simulation) {
  simulation.engine().handle(kinds::collective, *this);
}

void Dispatcher::connect(Instance& instance) {
  Route& route = routes_[{instance.context(), instance.sequence()}];
  route.instance = &instance;
  for (const EarlyPacket& packet : std::exchange(route.early, {})) {
    instance.accept(packet.head, packet.stamp, packet.body.bytes());
  }
}

void Dispatcher::disconnect(const Instance& instance) {
  routes_.erase({instance.context(), instance.sequence()});
}

void Dispatcher::receive(const engine::Packet& packet) {
  Bytes body = packet.bytes;
  const auto head = engine::take<PacketHead>(body);
  Route& route = routes_[{head.context, head.sequence}];
  if (route.instance != nullptr) {
    route.instance->accept(head, packet.stamp, body);
  } else {
    route.early.push_back({head, packet.stamp, copy_of(body)});
  }
}

}  // namespace mupi::collectives

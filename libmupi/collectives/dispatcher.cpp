#include "libmupi/collectives/dispatcher.hpp"

#include "libmupi/p2p/waiting.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::collectives {

Dispatcher::Dispatcher(Simulation& simulation) : simulation_(simulation) {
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

void Dispatcher::wait_promptly(Request& request) {
  if (simulation_.has_active_threads()) [[unlikely]] {
    simulation_.service<Waiting>().wait(request);
  } else if (!request.end_is_known()) {
    request.observe(*this);
    simulation_.block();
  }
  simulation_.advance_to(request.end());
}

void Dispatcher::request_ended(Request& request) {
  simulation_.engine().defer(
      {.time = request.end(), .kind = kinds::collective, .target = request.owner()});
}

void Dispatcher::fire(const engine::Event& event) { simulation_.engine().resume(event.target); }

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

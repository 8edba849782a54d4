// Carries packets to windows on any worker. A request is an event at its target, so it takes effect
// in order of virtual time whatever the target is doing.
#pragma once

#include <vector>

#include "libmupi/network/network_model.hpp"
#include "libmupi/rma/packet.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::rma {

// A rank's window, as packets reach it.
class Endpoint {
 public:
  virtual ~Endpoint() = default;
  // Called outside any fiber.
  virtual void take(PacketPtr packet) = 0;
};

class Dispatcher final : public Service, private network::Listener {
 public:
  explicit Dispatcher(Simulation& simulation);

  // For the running rank. Packets for a window that it has removed are dropped.
  void add(Context window, Endpoint& endpoint);
  void remove(Context window);

  // The packet's arrival must respect the latency. A request comes from the running rank.
  void send(PacketPtr packet);

 private:
  void fire(const engine::Event& event) override;
  void receive(const engine::Packet& wire) override;
  void accept(PacketPtr packet);
  void arrived(const network::Transfer& data, Time time) override;
  void hand_over(PacketPtr packet);

  Simulation& simulation_;
  network::NetworkModel& network_;
  std::vector<std::byte> wire_head_;
};

}  // namespace mupi::rma

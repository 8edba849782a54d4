// Hands each packet between workers to its collective instance, and keeps those that come before
// any local member has opened it.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "libmupi/collectives/instance.hpp"
#include "libmupi/collectives/packed.hpp"
#include "libmupi/service.hpp"

namespace mupi::collectives {

class Dispatcher final : public Service {
 public:
  explicit Dispatcher(Simulation& simulation);

  // Owns the instance until it is disconnected, and gives it what has come for it already.
  void connect(Instance& instance);
  void disconnect(const Instance& instance);

 private:
  struct EarlyPacket {
    PacketHead head;
    Time stamp;
    Scratch body;
  };
  struct Route {
    InstancePtr instance;
    std::vector<EarlyPacket> early;
  };

  void receive(const engine::Packet& packet) override;

  absl::flat_hash_map<std::pair<Context, std::uint32_t>, Route> routes_;
};

}  // namespace mupi::collectives

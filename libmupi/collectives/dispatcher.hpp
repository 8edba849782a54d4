// Hands each packet between workers to its collective instance, and keeps those that come before
// any local member has opened it. It also resumes the members that wait for their children.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "libmupi/collectives/instance.hpp"
#include "libmupi/collectives/packed.hpp"
#include "libmupi/p2p/request.hpp"
#include "libmupi/service.hpp"

namespace mupi::collectives {

class Dispatcher final : public Service, private Request::Observer {
 public:
  explicit Dispatcher(Simulation& simulation);

  // Owns the instance until it is disconnected, and gives it what has come for it already.
  void connect(Instance& instance);
  void disconnect(const Instance& instance);

  // The running rank goes on as soon as the request's end is known, ahead of the ranks that are
  // ready. So a parent follows its last child, and ranks keep the order of their tree. Otherwise
  // all leaves would run calls ahead first, and each would leave partial results to keep.
  void wait_promptly(Request& request);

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
  void request_ended(Request& request) override;
  void fire(const engine::Event& event) override;

  Simulation& simulation_;
  absl::flat_hash_map<std::pair<Context, std::uint32_t>, Route> routes_;
};

}  // namespace mupi::collectives

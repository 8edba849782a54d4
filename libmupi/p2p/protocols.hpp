// What follows a match, at the receiver's worker. An eager message just ends its receive. Any other
// also ends its send, and in a rendezvous the match is the clear to send (CTS) for the data.
#pragma once

#include <algorithm>

#include "engine/mapping.hpp"
#include "engine/prefetch.hpp"
#include "libmupi/p2p/receive.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class Protocols final : public Service {
 public:
  explicit Protocols(Simulation& simulation);

  // When a receive that was posted at the time ends, if its message is eager.
  [[nodiscard]] Time eager_end(const Message& message, Time posted) const {
    return network_.receive(message.transfer(), std::max(message.time, posted));
  }

  // For a receive that holds a message whose sender waits. It ends both, now or in data_arrived().
  void clear_to_send(Receive& receive);
  void data_arrived(Receive& receive, Time time);
  static void prefetch_message(const Receive& receive) {
    engine::prefetch_bytes(receive.message_.get(), sizeof(Message));
  }
  // A cancel has undone that match, which lay in its rank's future.
  void withdraw(const Message& message);

  [[nodiscard]] bool has_cleared_data() const { return has_cleared_data_; }
  // None of the rank's receives will be matched before this time, so earlier data delays no other.
  void forget_data(Rank rank, Time time);

 private:
  struct DataArrivals;

  void receive(const engine::Packet& packet) override;
  Time send_data(Receive& receive, Time matched);

  Simulation& simulation_;
  engine::Engine& engine_;
  network::NetworkModel& network_;
  engine::ZeroedArray<DataArrivals*> arrivals_;
  bool has_cleared_data_ = false;
};

}  // namespace mupi

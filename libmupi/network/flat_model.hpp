// The network of Perumalla and Park, in which each pair of ranks has a path of its own. With
// latency L and bandwidth B, s bytes sent at t arrive at max(t + L, the sender's last arrival at
// that destination) + s / B. Every time is known at once, and costs no event.
#pragma once

#include "engine/engine.hpp"
#include "engine/mapping.hpp"
#include "libmupi/network/messages_in_flight.hpp"
#include "libmupi/network/network_model.hpp"

namespace mupi::network {

class FlatModel : public NetworkModel {
 public:
  FlatModel(engine::Engine& engine, const Machine& machine)
      : NetworkModel(machine),
        engine_(engine),
        in_flight_(engine.local_count()),
        next_departures_(engine.local_count()),
        senders_(engine.local_count()) {}
  FlatModel(const FlatModel&) = delete;
  FlatModel& operator=(const FlatModel&) = delete;
  ~FlatModel() override;

  SendTimes send(Transfer& message, SendMode mode, Time time) override;
  Time send_data(const Transfer& data, Time matched, Time behind) override {
    const IdleCost cost = idle_cost(data.from, data.to, data.bytes);
    return std::max(matched + cost.transfer(), behind + cost.hold());
  }
  [[nodiscard]] Duration latency(Rank from, Rank to) const override {
    return least_time(machine_.level(from, to));
  }

 protected:
  engine::Engine& engine_;

 private:
  engine::ZeroedArray<MessagesInFlight> in_flight_;
  engine::ZeroedArray<Time> next_departures_;  // Of each rank, where there is a gap.
  Rank senders_;
};

}  // namespace mupi::network

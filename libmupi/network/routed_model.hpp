// The network of a machine with a topology, or with nodes whose ranks share them. Messages between
// nodes cross the fabric's shared links, at an event for each chunk and link, so their arrivals are
// told later. A rendezvous crosses twice: as its empty RTS, and as its data. Senders, and traffic
// within a node, are as in the flat model, but large data also waits for the node's memory.
#pragma once

#include <utility>

#include "absl/container/flat_hash_map.h"
#include "libmupi/network/fabric.hpp"
#include "libmupi/network/flat_model.hpp"

namespace mupi::network {

class RoutedModel final : public FlatModel, private engine::Handler {
 public:
  RoutedModel(engine::Engine& engine, const Machine& machine);

  void listen(Listener& listener) override { fabric_.listen(listener); }
  SendTimes send(Transfer& message, SendMode mode, Time time) override;
  Time send_data(const Transfer& data, Time matched, Time behind) override;
  void withdraw_data(const Transfer& data) override { cleared_.erase({data.from, data.serial}); }
  [[nodiscard]] Duration latency(Rank from, Rank to) const override;
  Time rdma(Rank from, Rank to, std::size_t bytes, Time departure, Time behind) override;
  void listen_for_rdma(Listener& listener) override { fabric_.listen_for_rdma(listener); }
  bool load_links(Transfer data, Time departure) override;

  [[nodiscard]] const Fabric& fabric() const { return fabric_; }

 private:
  void fire(const engine::Event& event) override;
  [[nodiscard]] Duration hops(Rank from, Rank to) const;
  // Whether a pair of ranks can be slower than the links, so that the flat time is a bound.
  [[nodiscard]] bool pairs_are_slower() const {
    return machine_.node.is_shared() || !machine_.between_nodes.curve.empty();
  }

  Fabric fabric_;
  engine::ZeroedArray<std::uint32_t> serials_;
  // Data that has its CTS, and when it enters the fabric. By sender and serial.
  absl::flat_hash_map<std::pair<Rank, std::uint32_t>, std::pair<Transfer, Time>> cleared_;
};

}  // namespace mupi::network

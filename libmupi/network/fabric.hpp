// Carries transfers between nodes over shared links, which are logical processes on the engine.
//
// A transfer goes in chunks. A chunk is one event at each link: its head moves on a latency after
// the link starts to send it, so an idle path costs its latencies and one transfer at its slowest
// link. The chunks of a flow, which is what one rank sends to another in one lane, are let in by a
// window a little longer than a round trip. So queues stay short, and the flows that meet at a link
// take turns.
//
// Of the latency L between nodes, three steps s are taken at the end, since the links, the receiver
// and its messages may each be on another worker:
//
//   rank -(L-3s)-> injection link -(s)-> routers' links -> ejection link -(s)-> listener -(s)->
//   rank
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <tuple>

#include "absl/container/flat_hash_map.h"
#include "engine/engine.hpp"
#include "libmupi/network/links.hpp"
#include "libmupi/network/network_model.hpp"

namespace mupi::network {

class Fabric final : private engine::Handler {
 public:
  // The machine must have links, and the lookahead must be no more than its least latency.
  Fabric(engine::Engine& engine, const Machine& machine);
  void listen(Listener& listener) { listener_ = &listener; }
  void listen_for_rdma(Listener& listener) { rdma_listener_ = &listener; }

  // From any worker and context. Within a node, it is a copy through its memory. What a rank sends
  // at one time enters in the order of lanes, then of serials. The time of a rendezvous's data is
  // one step after its match. What that start takes is credited at its end, because the RTS has
  // paid the latency.
  void send(const Transfer& transfer, Time time);

  // Counts data that went between nodes without loading the links, so that the summary can warn.
  void note_bypass(std::size_t bytes) { bypassed_bytes_ += bytes; }
  [[nodiscard]] std::uint64_t bypassed_bytes() const { return bypassed_bytes_; }

  [[nodiscard]] Duration step() const { return step_; }
  [[nodiscard]] const Topology& topology() const { return *topology_; }
  [[nodiscard]] const Links& links() const { return links_; }
  [[nodiscard]] std::string link_name(LinkId link) const;

 private:
  struct Chunk;
  using ChunkPtr = std::unique_ptr<Chunk>;
  using FlowKey = std::tuple<Rank, Rank, std::uint64_t, bool>;
  struct Flow;
  // The chunks of a transfer that have left the network.
  struct Assembly {
    std::size_t bytes = 0;
    Time tail;
  };

  void fire(const engine::Event& event) override;
  void receive(const engine::Packet& packet) override;

  // At the sender's node.
  void copy(ChunkPtr whole, Time now);
  void admit(ChunkPtr whole, Time now);
  void fill_window(Flow& flow, Time now);
  ChunkPtr cut_chunk(Flow& flow);
  void inject(ChunkPtr chunk, Time now, Time ready);
  void take_credit(Flow& flow, std::size_t bytes, Time now);
  // At a router, and at the receiver's node.
  void forward(ChunkPtr chunk, Time now);
  void eject(ChunkPtr chunk, Time now);
  bool assemble(Chunk& chunk);

  void cross(ChunkPtr chunk, LinkId link, Duration latency, Duration length, Time now, Time ready);
  void deliver(ChunkPtr whole, engine::Event event);
  void schedule(engine::WorkerId worker, engine::Event event, ChunkPtr chunk);
  [[nodiscard]] engine::Event event_from(LinkId link, Time time) const;
  [[nodiscard]] engine::WorkerId worker_of(NodeId node) const;
  [[nodiscard]] Duration start_of_data(const Path& path) const;
  [[nodiscard]] LinkId injection_link(NodeId node) const { return first_node_link_ + (2 * node); }
  [[nodiscard]] LinkId ejection_link(NodeId node) const { return injection_link(node) + 1; }

  engine::Engine& engine_;
  const Machine& machine_;
  Listener* listener_ = nullptr;
  Listener* rdma_listener_ = nullptr;
  Interconnect interconnect_;  // The machine's, or else a crossbar.
  std::unique_ptr<Topology> topology_;
  Duration step_;
  LinkId first_node_link_;
  NodeId occupied_span_;  // No rank lies on this node or a later one.
  Links links_;
  Links memories_;  // By node.
  std::uint64_t bypassed_bytes_ = 0;
  absl::flat_hash_map<FlowKey, Flow*> flows_;  // Each deletes itself when it has run dry.
  absl::flat_hash_map<std::tuple<Rank, Rank, std::uint32_t, bool>, Assembly> assemblies_;
};

}  // namespace mupi::network

#include "libmupi/network/fabric.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "engine/pool.hpp"
#include "libmupi/event_kinds.hpp"
#include "libmupi/support/mix.hpp"

namespace mupi::network {

// A piece of a transfer or, before the injection link and after the ejection link, all of it. An
// event's data owns it.
struct Fabric::Chunk : engine::Pooled {
  Transfer transfer;
  Route route;
  std::uint32_t bytes = 0;
  Duration node_time;  // On the links of nodes: its share of the whole transfer's time.
  Time tail;           // When its last byte reaches where its head is.
  union {
    Flow* flow = nullptr;  // To credit, if any. An address in the worker of the sender's node.
    Chunk* next;           // While it waits in a flow.
  };
};

struct Fabric::Flow : engine::Pooled {
  FlowKey key;
  Chunk* first = nullptr;  // The transfers that have not all entered.
  Chunk* last = nullptr;
  std::size_t entered = 0;  // Bytes of the first.
  std::size_t in_flight = 0;
  std::size_t window = 0;
  Duration least_last_chunk;  // Long enough to hide the start of a rendezvous's data behind.
  double slowest_picoseconds_per_byte = 0;
  Time tail;  // Of the latest chunk, on the injection link.
};

namespace {

// An event's source is the link that caused it, or for a new transfer the complement of its rank.
// Its target is not negative, unless it is a credit: then it is the complement of the bytes.
constexpr std::int32_t largest_target = std::numeric_limits<std::int32_t>::max();
constexpr double most_bytes_in_chunk = 1 << 30;

// An empty chunk counts too, so that a flow outlives its credits.
std::size_t window_share(std::size_t bytes) { return bytes + 1; }

std::size_t bytes_sent_in(Duration time, double picoseconds_per_byte) {
  const double bytes = static_cast<double>(time.in_picoseconds()) / picoseconds_per_byte;
  return static_cast<std::size_t>(std::ceil(std::min(bytes, most_bytes_in_chunk)));
}

Duration share_of(Duration whole, std::size_t part, std::size_t bytes) {
  if (part == bytes) {
    return whole;
  }
  const double fraction = static_cast<double>(part) / static_cast<double>(bytes);
  return std::min(whole,
                  saturated_picoseconds(static_cast<double>(whole.in_picoseconds()) * fraction));
}

NodeId occupied_span(const Machine& machine) {
  if (machine.placement == Placement::file) {
    return std::ranges::max(machine.placed_nodes) + 1;
  }
  return machine.placement == Placement::random && machine.has_topology()
             ? static_cast<NodeId>(machine.interconnect.nodes())
             : machine.nodes;
}

Interconnect links_of(const Machine& machine) {
  if (machine.has_topology()) {
    return machine.interconnect;
  }
  const auto names = Interconnect::kind_names();
  return {
      .kind = static_cast<Interconnect::Kind>(std::ranges::find(names, "crossbar") - names.begin()),
      .shape = {occupied_span(machine)}};
}

}  // namespace

Fabric::Fabric(engine::Engine& engine, const Machine& machine)
    : engine_(engine),
      machine_(machine),
      interconnect_(links_of(machine)),
      topology_(kind_of(interconnect_).make(interconnect_, machine.between_nodes)),
      step_(machine.interconnect.step(machine.between_nodes)),
      first_node_link_(static_cast<LinkId>(topology_->links())),
      occupied_span_(occupied_span(machine)),
      links_(injection_link(topology_->nodes())),
      memories_(occupied_span_) {
  engine.handle(kinds::link, *this);
  engine.handle(kinds::link_delivery, *this);
}

void Fabric::send(const Transfer& transfer, Time time) {
  auto whole = std::make_unique<Chunk>();
  whole->transfer = transfer;
  whole->route = topology_->start(machine_.node_of(transfer.from), machine_.node_of(transfer.to));
  const Duration lead =
      transfer.is_rendezvous_data ? step_ : machine_.between_nodes.latency - (step_ * 3);
  const engine::WorkerId worker = worker_of(whole->route.from);
  // A serial may depend on the workers, but not the order of two in one lane.
  schedule(worker,
           {.time = time + lead,
            .kind = kinds::link,
            .source = ~transfer.from,
            .counter = static_cast<std::uint32_t>(transfer.lane),
            .target = static_cast<std::int32_t>(transfer.serial & largest_target)},
           std::move(whole));
}

void Fabric::fire(const engine::Event& event) {
  if (event.target < 0) {
    take_credit(*reinterpret_cast<Flow*>(event.data), ~event.target, event.time);
    return;
  }
  ChunkPtr chunk(reinterpret_cast<Chunk*>(event.data));
  if (event.kind == kinds::link_delivery) {
    (chunk->transfer.origin == proc_null ? listener_ : rdma_listener_)
        ->arrived(chunk->transfer, event.time + step_);
  } else if (chunk->route.from == chunk->route.to) {
    copy(std::move(chunk), event.time);
  } else if (event.source < 0) {
    admit(std::move(chunk), event.time);
  } else if (chunk->route.at == topology_->router_of(chunk->route.to)) {
    eject(std::move(chunk), event.time);
  } else {
    if (event.source >= first_node_link_ && topology_->is_adaptive()) {
      const auto backlog = [this](LinkId link, Time time) { return links_.backlog(link, time); };
      topology_->adapt(chunk->route, mix(event.source, event.counter), backlog, event.time);
    }
    forward(std::move(chunk), event.time);
  }
}

// The memory is held from the match on, which was two steps ago, and two more steps follow.
void Fabric::copy(ChunkPtr whole, Time now) {
  const NodeId node = whole->route.from;
  const std::size_t bytes = whole->transfer.bytes;
  const Duration length = machine_.node.memory_time(bytes);
  const Time end = memories_.occupy(node, now, now, length, bytes) + length - (step_ * 4);
  deliver(std::move(whole), {.time = std::max(now, end),
                             .source = injection_link(node),
                             .counter = static_cast<std::uint32_t>(memories_[node].chunks)});
}

void Fabric::admit(ChunkPtr whole, Time now) {
  const Transfer& transfer = whole->transfer;
  const Level& level = machine_.between_nodes;
  const std::size_t chunk_bytes = interconnect_.chunk_bytes;
  whole->node_time = machine_.node.interface_time(level, transfer.bytes);
  const FlowKey key{transfer.from, transfer.to, transfer.lane, transfer.is_rendezvous_data};
  const auto found = flows_.find(key);
  Flow* flow = found != flows_.end() ? found->second : nullptr;
  if (flow == nullptr && transfer.bytes <= chunk_bytes) {
    whole->bytes = static_cast<std::uint32_t>(transfer.bytes);
    inject(std::move(whole), now, now);
    return;
  }
  if (flow == nullptr) {
    const Path path = topology_->minimal_path(whole->route.from, whole->route.to);
    const Duration round_trip = path.latency + (step_ * 2);
    flow = flows_[key] = std::make_unique<Flow>().release();
    flow->key = key;
    flow->slowest_picoseconds_per_byte = path.picoseconds_per_byte;
    // Twice the round trip leaves room for a detour, and for sizes that a curve makes faster.
    flow->window = chunk_bytes + bytes_sent_in(round_trip * 2, std::max(level.picoseconds_per_byte,
                                                                        path.picoseconds_per_byte));
    flow->least_last_chunk = transfer.is_rendezvous_data ? start_of_data(path) : Duration();
  }
  whole->next = nullptr;
  Chunk*& end = flow->first == nullptr ? flow->first : flow->last->next;
  flow->last = end = whole.release();
  fill_window(*flow, now);
}

void Fabric::fill_window(Flow& flow, Time now) {
  while (flow.first != nullptr && flow.in_flight < flow.window) {
    ChunkPtr chunk = cut_chunk(flow);
    chunk->flow = &flow;
    flow.in_flight += window_share(chunk->bytes);
    const LinkId link = injection_link(chunk->route.from);
    // To wait for the flow's own earlier chunks is no queueing.
    inject(std::move(chunk), now, std::max(now, flow.tail));
    flow.tail = links_[link].free_at;
  }
}

Fabric::ChunkPtr Fabric::cut_chunk(Flow& flow) {
  const Chunk& whole = *flow.first;
  const std::size_t size = whole.transfer.bytes;
  const std::size_t chunk_bytes = interconnect_.chunk_bytes;
  const std::size_t begin = flow.entered;
  const double picoseconds_per_byte = std::max(
      flow.slowest_picoseconds_per_byte, static_cast<double>(whole.node_time.in_picoseconds() + 1) /
                                             static_cast<double>(window_share(size)));
  const std::size_t kept = bytes_sent_in(flow.least_last_chunk, picoseconds_per_byte);
  const std::size_t end = size - begin <= chunk_bytes + kept ? size : begin + chunk_bytes;
  const Duration before = begin == 0 ? Duration() : share_of(whole.node_time, begin, size);
  const Duration node_time = share_of(whole.node_time, end, size) - before;

  ChunkPtr chunk = end == size ? ChunkPtr(std::exchange(flow.first, whole.next))
                               : std::make_unique<Chunk>(whole);
  flow.entered = end == size ? 0 : end;
  chunk->bytes = static_cast<std::uint32_t>(end - begin);
  chunk->node_time = node_time;
  // Of a transfer's chunks on one route, only the last is reported at the other end.
  chunk->transfer.bytes = end == size || topology_->is_adaptive() ? size : 0;
  return chunk;
}

void Fabric::take_credit(Flow& flow, std::size_t bytes, Time now) {
  flow.in_flight -= window_share(bytes);
  fill_window(flow, now);
  if (flow.in_flight == 0) {
    flows_.erase(flow.key);
    std::default_delete<Flow>()(&flow);
  }
}

void Fabric::inject(ChunkPtr chunk, Time now, Time ready) {
  const LinkId link = injection_link(chunk->route.from);
  const Duration length = chunk->node_time;
  cross(std::move(chunk), link, step_, length, now, ready);
}

void Fabric::forward(ChunkPtr chunk, Time now) {
  const Hop hop = topology_->next(chunk->route);
  const LinkCost& cost = topology_->cost(hop);
  const Duration length = saturated_picoseconds(chunk->bytes * cost.picoseconds_per_byte);
  chunk->route.at = hop.to;
  cross(std::move(chunk), hop.link, cost.latency, length, now, now);
}

void Fabric::cross(ChunkPtr chunk, LinkId link, Duration latency, Duration length, Time now,
                   Time ready) {
  const Time start = links_.occupy(link, now, ready, length, chunk->bytes);
  chunk->tail = std::max(chunk->tail, links_[link].free_at) + latency;
  engine::WorkerId worker = 0;
  if (engine_.partition().workers() > 1) {
    const Route& route = chunk->route;
    const bool is_last = route.at == topology_->router_of(route.to);
    worker = worker_of(is_last ? route.to : topology_->host_of(route.at));
  }
  schedule(worker, event_from(link, start + latency), std::move(chunk));
}

void Fabric::eject(ChunkPtr chunk, Time now) {
  const Route& route = chunk->route;
  const LinkId link = ejection_link(route.to);
  const Time start = links_.occupy(link, now, now, chunk->node_time, chunk->bytes);
  chunk->tail = std::max(chunk->tail, links_[link].free_at);
  if (chunk->flow != nullptr) {
    engine::Event credit = event_from(link, start + step_);
    credit.target = ~static_cast<std::int32_t>(chunk->bytes);
    credit.data = reinterpret_cast<std::uint64_t>(chunk->flow);
    engine_.schedule_on(worker_of(route.from), credit);
  }
  if (!assemble(*chunk)) {
    return;
  }
  Time end = chunk->tail;
  if (chunk->transfer.is_rendezvous_data) {
    end = std::max(now, end - start_of_data(topology_->minimal_path(route.from, route.to)));
  }
  deliver(std::move(chunk), event_from(link, end));
}

// The event has the time at which the transfer's last byte is through, two steps before it arrives.
void Fabric::deliver(ChunkPtr whole, engine::Event event) {
  const Transfer& transfer = whole->transfer;
  event.kind = kinds::link_delivery;
  event.time = std::max(event.time + (step_ * 2), transfer.not_before) - step_;
  const Rank told = transfer.origin == proc_null ? transfer.to : transfer.origin;
  schedule(engine_.partition().owner(told), event, std::move(whole));
}

// Whether the chunk completes its transfer. If so, its tail becomes the transfer's.
bool Fabric::assemble(Chunk& chunk) {
  const Transfer& transfer = chunk.transfer;
  if (chunk.bytes == transfer.bytes || !topology_->is_adaptive()) {
    return chunk.bytes <= transfer.bytes;
  }
  const auto entry = assemblies_
                         .try_emplace({transfer.from, transfer.origin, transfer.serial,
                                       transfer.is_rendezvous_data})
                         .first;
  Assembly& assembly = entry->second;
  assembly.bytes += chunk.bytes;
  chunk.tail = assembly.tail = std::max(assembly.tail, chunk.tail);
  if (assembly.bytes < transfer.bytes) {
    return false;
  }
  assemblies_.erase(entry);
  return true;
}

Duration Fabric::start_of_data(const Path& path) const {
  return (step_ * Interconnect::steps_after_match) + path.latency;
}

engine::Event Fabric::event_from(LinkId link, Time time) const {
  return {.time = time,
          .kind = kinds::link,
          .source = link,
          .counter = static_cast<std::uint32_t>(links_[link].chunks)};
}

void Fabric::schedule(engine::WorkerId worker, engine::Event event, ChunkPtr chunk) {
  if (worker != engine_.self()) {
    engine_.send(worker, event.kind, event.time, engine::bytes_of(event), engine::bytes_of(*chunk));
    return;
  }
  event.data = reinterpret_cast<std::uint64_t>(chunk.release());
  engine_.schedule(event);
}

void Fabric::receive(const engine::Packet& packet) {
  engine::Bytes bytes = packet.bytes;
  const auto event = engine::take<engine::Event>(bytes);
  schedule(engine_.self(), event, std::make_unique<Chunk>(engine::take<Chunk>(bytes)));
}

// Under block placement a node is on the worker of its first rank. Under any other its ranks are
// scattered, and consecutive nodes stay together all the same, which keeps most hops local.
engine::WorkerId Fabric::worker_of(NodeId node) const {
  const engine::Partition& partition = engine_.partition();
  const std::int64_t ranks = partition.processes();
  const std::int64_t rank = machine_.placement == Placement::block
                                ? std::int64_t{node} * machine_.ranks_per_node
                                : node * ranks / occupied_span_;
  return partition.owner(static_cast<Rank>(std::min(rank, ranks - 1)));
}

std::string Fabric::link_name(LinkId link) const {
  if (link < first_node_link_) {
    return topology_->link_name(link);
  }
  const NodeId node = (link - first_node_link_) / 2;
  return fmt::format("node {} {}", node, link == injection_link(node) ? "injection" : "ejection");
}

}  // namespace mupi::network

// The one owner of what communication costs. It turns a source, a destination, a size and a time
// into the time at which the sender is free and the time of arrival, and it never sees the data.
//
// FlatModel and RoutedModel implement it. Ranks are those of the world.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "engine/engine.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi {

class Simulation;

enum class SendMode : std::uint8_t {
  standard,     // Eager up to the machine's limit, and a rendezvous above it.
  synchronous,  // Always waits for its receive.
  buffered,     // Never does.
};

namespace network {

enum class Protocol : std::uint8_t {
  eager,        // The data leaves at once, and the send is over.
  synchronous,  // The data leaves at once, and the send ends when the match is acknowledged.
  rendezvous,   // A request to send (RTS) leaves, and the match clears the data to follow (CTS).
};

enum class Distance : std::uint8_t { within_node, between_nodes };

// What one message costs when nothing else is under way, without noise or the hops of routers.
class IdleCost {
 public:
  IdleCost(const Level& level, std::size_t bytes, SendMode mode = SendMode::standard)
      : level_(&level), bytes_(bytes), transfer_(level.transfer(bytes)) {
    // With a limit of zero, even an empty message waits for its receive.
    const bool is_long = bytes > level.eager_limit;
    if (mode != SendMode::buffered &&
        (is_long || level.eager_limit == 0 || mode == SendMode::synchronous)) {
      protocol_ = is_long && transfer_ != Duration() ? Protocol::rendezvous : Protocol::synchronous;
    }
  }

  [[nodiscard]] Protocol protocol() const { return protocol_; }
  [[nodiscard]] bool waits_for_receive() const { return protocol_ != Protocol::eager; }
  // The least time in which the receiver can learn of the send.
  [[nodiscard]] Duration latency() const { return level_->latency; }
  // What it takes beyond that.
  [[nodiscard]] Duration transfer() const { return transfer_; }
  // It arrives no sooner than this after the sender's previous message to that rank.
  [[nodiscard]] Duration hold() const {
    return level_->curve.empty() ? transfer_ : level_->hold(bytes_);
  }
  // From its start to that of the sender's next, in a series.
  [[nodiscard]] Duration sender_time() const {
    return std::max(level_->sender_time(bytes_), level_->gap);
  }

  // The receive ends no sooner than this after the start of the send, and after its own posting.
  [[nodiscard]] Duration one_way() const { return level_->one_way_time(bytes_); }
  [[nodiscard]] Duration receive_after_posting() const {
    return (waits_for_receive() ? transfer_ : Duration()) + level_->receive_overhead;
  }
  [[nodiscard]] Time receive_end(Time sent, Time posted) const {
    return std::max(sent + one_way(), posted + receive_after_posting());
  }
  // Likewise the send, if it waits for the receive. The data and the CTS travel at the same time.
  [[nodiscard]] Duration send_after_start() const {
    return level_->send_overhead + latency() + send_after_posting();
  }
  [[nodiscard]] Duration send_after_posting() const { return std::max(transfer_, latency()); }

  // Two ranks send it to each other at once.
  [[nodiscard]] Duration exchange() const {
    return std::max({one_way(), sender_time() + level_->receive_overhead,
                     waits_for_receive() ? send_after_start() : Duration()});
  }

 private:
  const Level* level_;
  std::size_t bytes_;
  Duration transfer_;
  Protocol protocol_ = Protocol::eager;
};

// A message as the network sees it.
struct Transfer {
  static constexpr std::uint64_t program_lane = 0;

  Rank from = 0;
  Rank to = 0;
  std::size_t bytes = 0;
  // The program's own messages queue behind each other. An algorithm with a clock of its own uses
  // another lane, because how its sends fall among those depends on the workers.
  std::uint64_t lane = program_lane;
  std::uint32_t serial = 0;         // The model numbers a sender's pending messages as they come.
  bool is_rendezvous_data = false;  // The model sets it, for the listener.
  std::uint64_t token = 0;          // The caller's, likewise.
  Rank origin = proc_null;          // Of one-sided data: `from` for a put, and `to` for a get.
  Time not_before{};                // The model's: its arrival if it met no queue.
};

struct SendTimes {
  Time sender_free;  // When the sender's own clock can go on.
  Time departure;
  Time end;      // When an eager send is complete.
  Time arrival;  // Of the whole message or, in a rendezvous, of its RTS.
  Protocol protocol = Protocol::eager;
  // If so, the listener will be told of the arrival, and no sooner than `arrival`.
  bool arrival_is_pending = false;
};

class Listener {
 public:
  virtual ~Listener() = default;
  // On the worker of the receiver, or of a one-sided origin, a lookahead before the time.
  // Transfers may overtake each other.
  virtual void arrived(const Transfer& transfer, Time time) = 0;
};

class NetworkModel {
 public:
  struct Departure {
    Time time;
    Time sender_free;
  };

  explicit NetworkModel(const Machine& machine)
      : machine_(machine), lookahead_(machine.least_latency()) {}
  virtual ~NetworkModel() = default;

  // What a message would cost. Asking loads nothing.
  [[nodiscard]] Distance distance(Rank from, Rank to) const {
    return &machine_.level(from, to) == &machine_.within_node ? Distance::within_node
                                                              : Distance::between_nodes;
  }
  [[nodiscard]] IdleCost idle_cost(Rank from, Rank to, std::size_t bytes) const {
    return {machine_.level(from, to), bytes};
  }
  [[nodiscard]] IdleCost idle_cost(Distance distance, std::size_t bytes) const {
    return {distance == Distance::within_node ? machine_.within_node : machine_.between_nodes,
            bytes};
  }
  [[nodiscard]] bool is_eager_everywhere(std::size_t bytes) const {
    return !idle_cost(Distance::within_node, bytes).waits_for_receive() &&
           !idle_cost(Distance::between_nodes, bytes).waits_for_receive();
  }

  // Messages. There must be a listener before any is sent, and the sender must be a local rank.
  virtual void listen(Listener& /*listener*/) {}
  virtual SendTimes send(Transfer& message, SendMode mode, Time time) = 0;
  // The data of a rendezvous, from the receiver's worker. Its RTS has paid the latency, so when
  // idle it arrives one transfer after the match, and one hold after the arrival `behind`.
  // Time::never() leaves that order to the model, and the time to the listener.
  virtual Time send_data(const Transfer& data, Time matched, Time behind) = 0;
  // Takes such pending data back, before the safe time has passed its match.
  virtual void withdraw_data(const Transfer& /*data*/) {}
  // When a receive ends that has its data, and is posted, at the time.
  [[nodiscard]] Time receive(const Transfer& message, Time time) const {
    return time + machine_.level(message.from, message.to).receive_overhead;
  }
  // Of a control packet, such as a CTS, which meets no queue. It is at least the lookahead.
  [[nodiscard]] virtual Duration latency(Rank from, Rank to) const = 0;

  // One-sided operations. The origin pays to start one, and the target pays nothing.
  [[nodiscard]] Departure depart(Rank from, Rank to, std::size_t bytes, Time time) const {
    return {time + machine_.level(from, to).send_overhead,
            time + idle_cost(from, to, bytes).sender_time()};
  }
  // Sends data that must stay `behind` an earlier arrival, and gives its own.
  virtual Time rdma(Rank from, Rank to, std::size_t bytes, Time departure, Time behind) {
    return idle_rdma(from, to, bytes, departure, behind);
  }
  [[nodiscard]] Time idle_rdma(Rank from, Rank to, std::size_t bytes, Time departure,
                               Time behind) const {
    const IdleCost cost = idle_cost(from, to, bytes);
    return std::max(departure + latency(from, to) + cost.transfer(), behind + cost.hold());
  }
  // Puts that data on the shared links, from its origin's worker. If it does, the listener will be
  // told when the data is through, and the operation is not complete before.
  virtual void listen_for_rdma(Listener& /*listener*/) {}
  virtual bool load_links(Transfer /*data*/, Time /*departure*/) { return false; }

  // A rank's own work in a collective.
  [[nodiscard]] Duration reduce_time(std::size_t bytes) const {
    return machine_.node.reduce_time(bytes);
  }
  [[nodiscard]] Duration copy_time(std::size_t bytes) const {
    return machine_.node.copy_time(bytes);
  }

  // MPI-IO. Each gives the end of what starts at the time.
  [[nodiscard]] Time read_file(std::size_t bytes, Time time) const {
    return access_file(bytes, machine_.file_system.read_picoseconds_per_byte, time);
  }
  [[nodiscard]] Time write_file(std::size_t bytes, Time time) const {
    return access_file(bytes, machine_.file_system.write_picoseconds_per_byte, time);
  }
  // With a total bandwidth, an access also ends no sooner than its turn at the file system. One
  // worker must be asked for all turns, in order of time.
  [[nodiscard]] bool shares_file_system() const {
    return machine_.file_system.total_picoseconds_per_byte != 0;
  }
  Time take_file_turn(std::size_t bytes, Time time) {
    const Duration length = time_for(bytes, machine_.file_system.total_picoseconds_per_byte);
    return file_system_free_ = std::min(std::max(file_system_free_, time) + length, Time::limit());
  }
  [[nodiscard]] Time file_metadata(Time time) const {
    return time + machine_.file_system.open_time;
  }
  // To or from the rank that keeps a file's shared pointer. It crosses no routers.
  [[nodiscard]] Time file_request(Rank from, Rank to, Time time) const {
    return time + least_time(machine_.level(from, to));
  }

 protected:
  [[nodiscard]] Time access_file(std::size_t bytes, double picoseconds_per_byte, Time time) const {
    return time + machine_.file_system.latency + time_for(bytes, picoseconds_per_byte);
  }
  // The bound matters only from a rank to itself, on a machine with one rank a node.
  [[nodiscard]] Duration least_time(const Level& level) const {
    return std::max(level.latency, lookahead_);
  }

  const Machine& machine_;
  Duration lookahead_;
  Time file_system_free_;
};

// The engine's lookahead must be the machine's least latency.
std::unique_ptr<NetworkModel> make_model(engine::Engine& engine, const Machine& machine);
// The worker's one model, for the constructors of those who need it.
NetworkModel& model_of(Simulation& simulation);

}  // namespace network
}  // namespace mupi

#include "cli/calibrate/row_time.hpp"

#include <algorithm>
#include <cmath>

#include "libmupi/collectives/catalogue.hpp"
#include "libmupi/collectives/estimate.hpp"
#include "libmupi/machine/topology.hpp"
#include "libmupi/network/network_model.hpp"

namespace mupi::cli {
namespace {

using network::IdleCost;

constexpr int stream_window = 64;

Duration memory_hold(const Machine& machine, std::size_t bytes) {
  return IdleCost(machine.within_node, bytes).protocol() == network::Protocol::rendezvous
             ? machine.node.memory_time(bytes)
             : Duration();
}

// The slowest stage sets the pace. Each window also fills the pipe, and waits for an answer.
double stream_seconds(const Machine& machine, const MeasuredRow& row, const Level& level) {
  const IdleCost cost(level, row.bytes);
  const Duration shared = row.nodes > 1 ? machine.node.interface_time(level, row.bytes)
                                        : memory_hold(machine, row.bytes);
  const Duration pace =
      std::max({cost.sender_time(), cost.hold(), level.receive_overhead, shared * (row.ranks / 2)});
  const Duration ends = cost.one_way() - cost.hold() + level.one_way_time(0);
  return pace.in_seconds() + (ends.in_seconds() / stream_window);
}

// Eager messages let ranks run ahead, so a ring goes at the mean of its hops. A rendezvous does
// not.
double ring_seconds(const Machine& machine, const MeasuredRow& row) {
  const int crossings = row.nodes > 1 ? row.nodes : 0;
  double all_hops = 0;
  Duration pace = memory_hold(machine, row.bytes) * ((row.ranks - crossings) / row.nodes);
  const auto add_hops = [&](const Level& level, int hops) {
    const IdleCost cost(level, row.bytes);
    all_hops += hops * cost.one_way().in_seconds();
    const Duration own = cost.waits_for_receive()
                             ? cost.exchange()
                             : std::max(cost.sender_time() + level.receive_overhead, cost.hold());
    pace = std::max(pace, hops != 0 ? own : Duration());
  };
  add_hops(machine.within_node, row.ranks - crossings);
  add_hops(machine.between_nodes, crossings);
  return std::max(pace.in_seconds(), all_hops / row.ranks);
}

}  // namespace

double predicted_seconds(const Machine& machine, const MeasuredRow& row,
                         const std::string& algorithm) {
  const Level& level = row.nodes > 1 ? machine.between_nodes : machine.within_node;
  if (row.operation == "pingpong") {
    return level.one_way_time(row.bytes).in_seconds();
  }
  if (row.operation == "stream") {
    return stream_seconds(machine, row, level);
  }
  if (row.operation == "sendrecv") {
    return ring_seconds(machine, row);
  }
  Machine job = machine;
  if (parts_needed(row.ranks, machine.ranks_per_node) != row.nodes) {
    job.ranks_per_node = static_cast<Rank>(parts_needed(row.ranks, row.nodes));
  }
  job.fit_job(row.ranks);
  const collectives::CallShape call{.call = collectives::operation_named(row.operation).value(),
                                    .ranks = row.ranks,
                                    .bytes = row.bytes,
                                    .algorithm = row.algorithm.empty() ? algorithm : row.algorithm};
  return collectives::mean_call_time(job, call).in_seconds();
}

double log_error(const Machine& machine, const MeasuredRow& row, const std::string& algorithm) {
  return std::log(row.seconds / std::max(predicted_seconds(machine, row, algorithm), 1e-12));
}

Words candidate_algorithms(const std::string& operation) {
  Words names;
  for (const auto name :
       collectives::algorithm_names(collectives::operation_named(operation).value())) {
    // Those are near twins of others.
    if (!name.starts_with("textbook_")) {
      names.emplace_back(name);
    }
  }
  return names;
}

}  // namespace mupi::cli

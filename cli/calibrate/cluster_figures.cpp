#include "cli/calibrate/cluster_figures.hpp"

#include <algorithm>
#include <cmath>

#include "libmupi/machine/topology.hpp"

namespace mupi::cli {
namespace {

void take_ping_pong(std::span<const MeasuredRow> rows, int nodes, LevelFigures& level) {
  for (const MeasuredRow& row : rows) {
    if (row.operation == "pingpong" && row.nodes == nodes && row.algorithm.empty()) {
      level.curve.push_back(timing_of(row));
    }
  }
  if (level.curve.size() < 2) {
    level.curve.clear();
    return;
  }
  Level fitted;
  apply_curve(level.curve, fitted);
  level.least_time = fitted.latency.in_seconds();
  level.bandwidth = 1e12 / fitted.picoseconds_per_byte;
  if (const auto bytes = first_size_above_step(level.curve)) {
    level.eager_limit = static_cast<double>(*bytes) / 2;
  }
}

void add_unknowns(const std::string& section, LevelFigures& level, std::vector<Unknown>& all) {
  if (level.curve.empty()) {
    all.push_back({section, {"latency"}, &level.least_time, 50e-9, 1e-3});
    all.push_back({section, {"bandwidth"}, &level.bandwidth, 1e7, 1e12});
  }
  all.push_back({section, {"eager_limit"}, &level.eager_limit, 1024, 262144, 2});
  all.push_back({section, {"send_overhead", "receive_overhead"}, &level.overhead_share, 0.01, 0.4});
  all.push_back({section, {"send_tail"}, &level.tail, 1e-9, 1e-4});
  all.push_back({section, {"gap"}, &level.gap, 1e-9, 1e-4});
  all.push_back({section, {"overhead_bandwidth"}, &level.overhead_bandwidth, 1e8, 1e13});
}

Level level_of(const LevelFigures& figures) {
  Level level;
  level.send_overhead = Duration::seconds(figures.overhead_share * figures.least_time);
  level.receive_overhead = level.send_overhead;
  level.send_tail = Duration::seconds(figures.tail);
  level.gap = Duration::seconds(figures.gap);
  level.overhead_picoseconds_per_byte = 1e12 / figures.overhead_bandwidth;
  level.eager_limit = static_cast<std::size_t>(figures.eager_limit);
  level.latency = Duration::seconds(figures.least_time) - (level.send_overhead * 2);
  level.picoseconds_per_byte = 1e12 / figures.bandwidth;
  if (!figures.curve.empty()) {
    apply_curve(figures.curve, level);
  }
  return level;
}

}  // namespace

ClusterFigures::ClusterFigures(std::span<const MeasuredRow> rows, std::optional<Rank> node_size) {
  for (const MeasuredRow& row : rows) {
    ranks_per_node =
        std::max(ranks_per_node, static_cast<Rank>(parts_needed(row.ranks, row.nodes)));
  }
  ranks_per_node = node_size.value_or(ranks_per_node);
  take_ping_pong(rows, 1, within);
  take_ping_pong(rows, 2, between);
  injection_bandwidth = between.bandwidth;
  // What fits to several clusters have in common. Within a node the ranks do all the work, so a
  // send keeps its sender about as long as the message takes.
  within.overhead_share = 0.3;
  within.tail = 0.7 * within.least_time;
  within.overhead_bandwidth = 0.7 * within.bandwidth;
  between.overhead_bandwidth = between.bandwidth;
  memory_bandwidth = std::max(1.5e9 * ranks_per_node, 2 * within.bandwidth);
}

std::vector<Unknown> ClusterFigures::unknowns() {
  std::vector<Unknown> all{{"node", {"injection_bandwidth"}, &injection_bandwidth, 1e7, 1e13},
                           {"node", {"message_rate"}, &message_rate, 1e4, 1e10},
                           {"node", {"memory_bandwidth"}, &memory_bandwidth, 1e9, 1e13},
                           {"node", {"cached_size"}, &cached_size, 1024, 16 << 20},
                           {"node", {"reduce_bandwidth"}, &reduce_bandwidth, 2e8, 1e11},
                           {"node", {"copy_bandwidth"}, &copy_bandwidth, 5e8, 1e11}};
  add_unknowns("network.between_nodes", between, all);
  add_unknowns("network.within_node", within, all);
  return all;
}

Machine ClusterFigures::machine() const {
  Machine machine;
  machine.ranks_per_node = ranks_per_node;
  machine.collectives.table = table;
  machine.within_node = level_of(within);
  machine.between_nodes = level_of(between);
  // An interface is at least as fast as one pair of ranks that uses it.
  machine.node = {
      .injection_picoseconds_per_byte = 1e12 / std::max(injection_bandwidth, between.bandwidth),
      .message_rate = std::llround(message_rate / 1e3) * 1000,
      .memory_picoseconds_per_byte = 1e12 / memory_bandwidth,
      .cached_bytes = static_cast<std::size_t>(std::llround(cached_size / 1024)) * 1024,
      .reduce_picoseconds_per_byte = 1e12 / reduce_bandwidth,
      .copy_picoseconds_per_byte = 1e12 / copy_bandwidth};
  return machine;
}

}  // namespace mupi::cli

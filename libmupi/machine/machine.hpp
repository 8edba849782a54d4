// The simulated computer: where ranks lie, and what messages and files cost.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/time.hpp"
#include "libmupi/machine/collective_settings.hpp"
#include "libmupi/machine/interconnect.hpp"
#include "libmupi/machine/level.hpp"
#include "libmupi/machine/node.hpp"
#include "libmupi/machine/noise.hpp"
#include "libmupi/machine/placement.hpp"
#include "libmupi/machine/thread_costs.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {

// What MPI-IO calls cost. By default they are free.
struct FileSystem {
  MUPI_SETTING(Duration, open_time, {}, unit::Cost(), "open_time",
               "To open, close, delete, resize or sync a file");
  MUPI_SETTING(Duration, latency, {}, unit::Cost(), "latency", "Of each read or write");
  MUPI_SETTING(double, read_picoseconds_per_byte, 0, unit::Bandwidth(), "read_bandwidth",
               "Of each rank's reads");
  MUPI_SETTING(double, write_picoseconds_per_byte, 0, unit::Bandwidth(), "write_bandwidth",
               "Of each rank's writes");
  MUPI_SETTING(double, total_picoseconds_per_byte, 0, unit::Bandwidth(), "total_bandwidth",
               "Of all ranks' reads and writes together");
};

struct Machine {
  MUPI_SETTING(std::string, name, {}, unit::Text(), "name", "");
  MUPI_SETTING(std::string, description, {}, unit::Text(), "description", "");
  MUPI_SETTING(Rank, ranks_per_node, 1, unit::Count(), "ranks_per_node", "The size of a node",
               .option = "--ranks-per-node,-N,-npernode K");
  MUPI_SETTING(Placement, placement, Placement::block, unit::Placement(), "placement",
               "block, round-robin, random[:SEED], or a file of each rank's node",
               .option = "--placement RULE|FILE");
  MUPI_SETTING(double, cpu_speed, 1, unit::Speed(), "cpu_speed", "Relative to this computer's",
               .option = "--cpu-speed FACTOR");
  MUPI_SETTING(std::optional<std::size_t>, cache_bytes, {}, unit::Size(), "cache",
               "Of one rank, in place of a host core's share");
  // Zero, or at least least_latency().
  MUPI_SETTING(Duration, barrier_time, {}, unit::Latency(), "barrier_time",
               "From the last arrival to the end of any barrier");
  MUPI_SETTING(Level, within_node, {}, unit::NetworkLevel(), "within_node", "");
  MUPI_SETTING(Level, between_nodes, {}, unit::NetworkLevel(), "between_nodes", "");
  MUPI_SETTING(Node, node, {}, unit::Section(), "node", "");
  MUPI_SETTING(Interconnect, interconnect, {}, unit::Topology(), "topology",
               "Shared links: crossbar, torus:8x8x8, fat-tree:16x32,taper=2, "
               "dragonfly:4x8x33,routing=adaptive, or none",
               .option = "--topology KIND[:SHAPE]");
  MUPI_SETTING(Noise, noise, {}, unit::Section(), "noise", "");
  MUPI_SETTING(FileSystem, file_system, {}, unit::Section(), "file_system", "");
  MUPI_SETTING(CollectiveSettings, collectives, {}, unit::Section(), "collectives", "");
  MUPI_SETTING(ThreadCosts, threads, {}, unit::Section(), "threads", "");

  std::uint64_t placement_seed = 0;
  std::string placement_file;
  std::vector<int> placed_nodes;  // Of each rank, if a file placed them.
  Rank ranks = 1;                 // Of the job.
  int nodes = 1;                  // How many they fill.

  void fit_job(Rank job_ranks) {
    ranks = job_ranks;
    nodes = ((ranks - 1) / ranks_per_node) + 1;
  }

  [[nodiscard]] bool has_topology() const { return interconnect.kind != Interconnect::Kind::none; }
  // Whether messages between nodes share links. Without a topology those are the nodes' own.
  [[nodiscard]] bool has_links() const { return has_topology() || node.is_shared(); }

  // Whether each node holds consecutive ranks.
  [[nodiscard]] bool has_block_placement() const {
    return placement == Placement::block || ranks_per_node == 1;
  }
  [[nodiscard]] int node_of(Rank rank) const {
    if (placement == Placement::block) [[likely]] {
      return ranks_per_node == 1 ? rank : rank / ranks_per_node;
    }
    return placement == Placement::round_robin ? rank % nodes : irregular_node_of(rank);
  }
  [[nodiscard]] const Level& level(Rank from, Rank to) const {
    const bool same_node = ranks_per_node == 1 ? from == to : node_of(from) == node_of(to);
    return same_node ? within_node : between_nodes;
  }
  // No rank or link affects another sooner than this.
  [[nodiscard]] Duration least_latency() const {
    const Duration between = has_links() ? interconnect.step(between_nodes) : between_nodes.latency;
    return ranks_per_node == 1 ? between : std::min(between, within_node.latency);
  }

 private:
  [[nodiscard]] int irregular_node_of(Rank rank) const;
};

}  // namespace mupi

// The simulated computer: where ranks lie, and what messages and files cost.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/time.hpp"
#include "libmupi/constants.hpp"
#include "libmupi/machine/interconnect.hpp"
#include "libmupi/machine/level.hpp"
#include "libmupi/machine/noise.hpp"
#include "libmupi/machine/placement.hpp"

namespace mupi {

// What one rank's MPI-IO calls cost. By default they are free.
struct FileSystem {
  Duration open_time;  // To open, close, delete, resize or sync a file.
  Duration latency;    // Of each read or write.
  double read_picoseconds_per_byte = 0;
  double write_picoseconds_per_byte = 0;

  [[nodiscard]] Duration read_time(std::size_t bytes) const {
    return latency + saturated_picoseconds(static_cast<double>(bytes) * read_picoseconds_per_byte);
  }
  [[nodiscard]] Duration write_time(std::size_t bytes) const {
    return latency + saturated_picoseconds(static_cast<double>(bytes) * write_picoseconds_per_byte);
  }
};

struct Machine {
  std::string name;
  Rank ranks_per_node = 1;
  Placement placement = Placement::block;
  std::uint64_t placement_seed = 0;
  std::vector<int> placed_nodes;  // Of each rank, if a file placed them.
  Rank ranks = 1;                 // Of the job.
  int nodes = 1;                  // How many they fill.
  Level within_node;
  Level between_nodes;
  Interconnect interconnect;
  double cpu_speed = 1;                    // Relative to the host's.
  std::optional<std::size_t> cache_bytes;  // That a rank has. If not given, a host core's share.
  Noise noise;
  // If not zero, every barrier ends this long after its last arrival. At least least_latency().
  Duration barrier_time;
  FileSystem file_system;

  void fit_job(Rank job_ranks) {
    ranks = job_ranks;
    nodes = ((ranks - 1) / ranks_per_node) + 1;
  }

  // Whether messages between nodes share links.
  [[nodiscard]] bool has_topology() const { return interconnect.kind != Interconnect::Kind::none; }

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
    const Duration between =
        has_topology() ? interconnect.step(between_nodes) : between_nodes.latency;
    return ranks_per_node == 1 ? between : std::min(between, within_node.latency);
  }

 private:
  [[nodiscard]] int irregular_node_of(Rank rank) const;
};

}  // namespace mupi

// mpirun's ways to deal ranks to nodes, turned into a machine's node size and placement.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "cli/job/applications.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::cli {

struct Mapping {
  std::optional<Rank> ranks_per_node;  // From ppr:K:node.
  std::optional<int> cores_per_rank;
  std::optional<int> threads_per_rank;
  bool is_given = false;
  bool spreads = false;           // Evenly over the hosts, and not one after the other.
  bool is_sequential = false;     // One rank for each line of the hostfile.
  std::optional<bool> is_cyclic;  // Whether consecutive ranks lie on different nodes.
  bool may_oversubscribe = false;
  Words warnings;
};

void declare_mapping(Options& options, Mapping& mapping);
void declare_threads_per_rank(Options& options, Mapping& mapping);

// What the command line has said of the machine. That holds against mpirun's options, and those
// hold against a machine file.
struct GivenLayout {
  bool machine;
  bool ranks_per_node;
  bool placement;
};

// From --threads-per-rank, or else PE=, or else OMP_NUM_THREADS. Zero if none is given.
int threads_per_rank(const Mapping& mapping, std::span<const Application> applications);

// Also gives a program without -np as many ranks as its hosts have slots. Returns the warnings.
Words apply_mapping(Mapping mapping, GivenLayout given, std::span<Application> applications,
                    Machine& machine);

}  // namespace mupi::cli

// Finds what a job's log, or a file's name, says of its nodes and ranks.
#pragma once

#include <optional>
#include <string>

namespace mupi::cli {

struct JobFacts {
  std::optional<int> nodes;
  std::optional<int> ranks;
  std::optional<int> ranks_per_node;
  std::optional<int> nodes_of_pair;  // 1 or 2, where the log names the hosts of two ranks.
  bool is_round_robin = false;       // Neighbouring ranks are on different nodes.
  bool forces_algorithm = false;
  bool is_of_one_launch = false;  // A line that runs mpirun or srun says nothing of the next.

  // Whether the text says anything.
  explicit operator bool() const { return *this != JobFacts(); }
  bool operator==(const JobFacts&) const = default;

  // Takes all that the other says in place of its own.
  void update(const JobFacts& other);
};

// As in "Nodes = 4", "SLURM_NTASKS=512", "srun -N 4 --ntasks-per-node=128" or "on 4 nodes".
JobFacts facts_in_line(const std::string& line);
// As in "allreduce_4nodes_512processes.dat" or "osu-32n-ppn96.out". Folders do not count.
JobFacts facts_in_name(const std::string& path);

}  // namespace mupi::cli

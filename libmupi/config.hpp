// All that a run is told: mupirun fills it in, and each worker reads it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "engine/partition.hpp"
#include "libmupi/machine/machine.hpp"
#include "libmupi/observation.hpp"
#include "libmupi/rank_start.hpp"

namespace mupi {

enum class ComputeMode : unsigned char { measured, none, raw };
enum class CollectiveMode : unsigned char { leader, messages };
enum class TransportChoice : unsigned char { shared_memory, mpi };  // Within a host.

// Under --repeat the program runs several times, and each run leaves its bursts to the next.
struct Repetition {
  int runs = 1;
  int number = 1;      // Of this run, from 1.
  std::string folder;  // Absolute: where the bursts are kept.
};

// Where mupirun has started the workers itself, since they may be different programs.
struct StartedWorker {
  engine::WorkerId number = 0;
  int memory = -1;  // The descriptor of what they share.
};

// Under `mupi replay` the ranks carry out a recording, and no program.
struct Replay {
  std::string path;  // Empty in any other run.
  bool finds_critical_path = false;
  std::vector<std::string> notes;  // For the summary.
  std::string facts;               // For the report, as JSON.
};

struct Config {
  Rank ranks = 1;
  int workers = 1;
  Rank lambda = 0;        // If not zero it decides the partition, and `workers` does not.
  bool launched = false;  // By mpirun or srun, so that each process is one worker.
  TransportChoice transport = TransportChoice::shared_memory;
  std::size_t memory_limit = 0;  // For all workers of a host. Zero leaves it to the host.
  std::optional<std::size_t> least_folded_bytes;  // Under --fold-memory.
  Machine machine;
  int threads_per_rank = 0;  // Its simulated cores. Zero if the launch line has not said.
  ComputeMode compute = ComputeMode::measured;
  Repetition repetition;
  bool trap_cycle_counter = false;  // So that rdtsc shows virtual time.
  CollectiveMode collectives = CollectiveMode::leader;
  std::size_t stack_size = std::size_t{8} << 20;
  std::string report_path;  // Absolute, or empty for no report.
  bool print_summary = true;
  bool tag_output = false;       // Start each line with "[1,RANK]<stdout>:", as mpirun does.
  std::string output_directory;  // Absolute, or empty: also write DIR/1/rank.N/stdout and stderr.
  std::vector<std::string> command;     // The program and its arguments, for the report.
  std::int64_t launch_nanoseconds = 0;  // The host's monotonic clock when the run was launched.
  Observation observation;
  Replay replay;
  // These three are for a job whose ranks do not all start alike.
  std::vector<RankStart> starts;    // Of this worker's ranks, in order.
  std::vector<Rank> worker_bounds;  // If there are any, they decide the partition.
  std::optional<StartedWorker> started_worker;

  [[nodiscard]] bool measures_compute() const { return compute != ComputeMode::none; }
  [[nodiscard]] bool is_replay() const { return !replay.path.empty(); }
  [[nodiscard]] int cores_per_rank() const { return std::max(threads_per_rank, 1); }
  // Leaders would hide the congestion of a topology's links.
  [[nodiscard]] bool wants_messages() const {
    return collectives == CollectiveMode::messages || machine.has_topology();
  }
  [[nodiscard]] engine::Partition partition() const {
    if (!worker_bounds.empty()) {
      return engine::Partition::between(worker_bounds);
    }
    return lambda != 0 ? engine::Partition::in_blocks(ranks, lambda)
                       : engine::Partition::over_workers(ranks, workers);
  }
};

}  // namespace mupi

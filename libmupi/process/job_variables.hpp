// The environment variables in which Open MPI, PMIx and Slurm tell a process its place in the job.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "libmupi/machine/machine.hpp"

namespace mupi {

class JobVariables {
 public:
  static constexpr auto names_of_job = std::to_array<std::string_view>(
      {"OMPI_COMM_WORLD_SIZE", "OMPI_UNIVERSE_SIZE", "SLURM_NTASKS", "SLURM_NPROCS",
       "SLURM_STEP_NUM_TASKS", "SLURM_NNODES", "SLURM_JOB_NUM_NODES", "SLURM_STEP_NUM_NODES",
       "SLURM_NTASKS_PER_NODE", "PMI_SIZE"});
  static constexpr auto names_of_rank = std::to_array<std::string_view>(
      {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID",
       "OMPI_COMM_WORLD_LOCAL_RANK", "OMPI_COMM_WORLD_NODE_RANK", "SLURM_LOCALID",
       "OMPI_COMM_WORLD_LOCAL_SIZE", "SLURM_NODEID"});
  static bool includes(std::string_view name);

  explicit JobVariables(const Machine& machine);

  // Each is NAME=VALUE.
  [[nodiscard]] const std::vector<std::string>& of_job() const { return of_job_; }
  [[nodiscard]] std::vector<std::string> of_rank(Rank rank) const;

 private:
  struct Place {
    int node;  // Among the job's, in the order of their lowest ranks.
    Rank local_rank;
  };

  [[nodiscard]] Place place_of(Rank rank) const;
  [[nodiscard]] Rank size_of(int node) const;

  const Machine& machine_;
  // These two are empty where a formula gives them.
  std::vector<Place> places_;
  std::vector<Rank> node_sizes_;
  std::vector<std::string> of_job_;
};

}  // namespace mupi

#include "libmupi/process/job_variables.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "absl/container/flat_hash_map.h"

namespace mupi {
namespace {

template <std::size_t Count>
std::vector<std::string> assignments(const std::array<std::string_view, Count>& names,
                                     const std::array<int, Count>& values) {
  std::vector<std::string> all(Count);
  std::ranges::transform(names, values, all.begin(), [](std::string_view name, int value) {
    return fmt::format("{}={}", name, value);
  });
  return all;
}

}  // namespace

bool JobVariables::includes(std::string_view name) {
  return std::ranges::count(names_of_job, name) + std::ranges::count(names_of_rank, name) != 0;
}

JobVariables::JobVariables(const Machine& machine) : machine_(machine) {
  if (machine.placement == Placement::random || machine.placement == Placement::file) {
    absl::flat_hash_map<int, int> numbers;
    places_.reserve(machine.ranks);
    for (Rank rank = 0; rank < machine.ranks; ++rank) {
      const int node = numbers.try_emplace(machine.node_of(rank), numbers.size()).first->second;
      node_sizes_.resize(numbers.size());
      places_.push_back({.node = node, .local_rank = node_sizes_[node]++});
    }
  }
  const int ranks = machine.ranks;
  const int nodes = places_.empty() ? machine.nodes : static_cast<int>(node_sizes_.size());
  const int fullest = places_.empty() ? size_of(0) : std::ranges::max(node_sizes_);
  of_job_ = assignments(names_of_job,
                        {ranks, ranks, ranks, ranks, ranks, nodes, nodes, nodes, fullest, ranks});
}

JobVariables::Place JobVariables::place_of(Rank rank) const {
  if (!places_.empty()) {
    return places_[rank];
  }
  return {.node = machine_.node_of(rank),
          .local_rank = machine_.placement == Placement::block ? rank % machine_.ranks_per_node
                                                               : rank / machine_.nodes};
}

Rank JobVariables::size_of(int node) const {
  if (!places_.empty()) {
    return node_sizes_[node];
  }
  return machine_.placement == Placement::block
             ? std::min(machine_.ranks_per_node, machine_.ranks - (node * machine_.ranks_per_node))
             : ((machine_.ranks - 1 - node) / machine_.nodes) + 1;
}

std::vector<std::string> JobVariables::of_rank(Rank rank) const {
  const auto [node, local] = place_of(rank);
  return assignments(names_of_rank,
                     {rank, rank, rank, rank, local, local, local, size_of(node), node});
}

}  // namespace mupi

#include "libmupi/comm/graph.hpp"

#include <fmt/core.h>

#include "libmupi/error.hpp"

namespace mupi {

std::span<const int> Graph::edges_of(int rank) const {
  const int first = rank == 0 ? 0 : index_[rank - 1];
  return edges().subspan(first, index_[rank] - first);
}

Neighbors Graph::neighbors(int rank) const {
  const std::span<const int> ranks = edges_of(rank);
  return {.sources = {ranks.begin(), ranks.end()}, .destinations = {ranks.begin(), ranks.end()}};
}

Neighbors DistributedGraph::neighbors(int rank) const {
  Neighbors neighbors;
  for (const Edge& edge : adjacency(rank).incoming) {
    neighbors.sources.push_back(edge.source);
  }
  for (const Edge& edge : adjacency(rank).outgoing) {
    neighbors.destinations.push_back(edge.destination);
  }
  return neighbors;
}

int check_graph(std::span<const int> index, const int* edges, int available) {
  if (std::ssize(index) > available) {
    throw MpiError(ErrorClass::arg, fmt::format("nnodes is {}, but the communicator has {} ranks",
                                                index.size(), available));
  }
  int count = 0;
  for (const int end : index) {
    if (end < count) {
      throw MpiError(ErrorClass::arg, fmt::format("index falls from {} to {}", count, end));
    }
    count = end;
  }
  if (count > 0 && edges == nullptr) {
    throw MpiError(ErrorClass::arg, "edges is a null pointer");
  }
  for (const int node : std::span(edges, count)) {
    if (node < 0 || node >= std::ssize(index)) {
      throw MpiError(ErrorClass::arg,
                     fmt::format("edges names node {}, but nnodes is {}", node, index.size()));
    }
  }
  return count;
}

}  // namespace mupi

// Graph topologies: one that every rank describes in full, and one that is spread over the ranks.
#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "libmupi/comm/topology.hpp"

namespace mupi {

class Graph final : public Topology {
 public:
  // As MPI_Graph_create takes them: index[n] counts the edges of nodes 0 to n.
  Graph(std::span<const int> index, std::span<const int> edges)
      : index_(index.begin(), index.end()), edges_(edges.begin(), edges.end()) {}

  [[nodiscard]] Kind kind() const override { return Kind::graph; }
  [[nodiscard]] Neighbors neighbors(int rank) const override;

  [[nodiscard]] std::span<const int> index() const { return index_; }
  [[nodiscard]] std::span<const int> edges() const { return edges_; }
  [[nodiscard]] std::span<const int> edges_of(int rank) const;

 private:
  std::vector<int> index_;
  std::vector<int> edges_;
};

class DistributedGraph final : public Topology {
 public:
  struct Edge {
    int source;
    int destination;
    int weight;
  };
  struct Adjacency {
    std::vector<Edge> incoming;
    std::vector<Edge> outgoing;
    bool weighted = false;
  };

  [[nodiscard]] Kind kind() const override { return Kind::distributed_graph; }
  [[nodiscard]] Neighbors neighbors(int rank) const override;

  // For this worker's ranks alone.
  [[nodiscard]] const Adjacency& adjacency(int rank) const { return adjacencies_.at(rank); }
  Adjacency& adjacency(int rank) { return adjacencies_[rank]; }

 private:
  std::unordered_map<int, Adjacency> adjacencies_;
};

// Throws MpiError unless this is a graph of at most `available` nodes. Gives the number of edges.
int check_graph(std::span<const int> index, const int* edges, int available);

}  // namespace mupi

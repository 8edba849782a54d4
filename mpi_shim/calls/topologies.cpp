// The calls on Cartesian and graph topologies. Ranks are never reordered.
#include "libmupi/constructors/topologies.hpp"

#include <algorithm>
#include <vector>

#include "libmupi/comm/info.hpp"
#include "mpi_shim/kinds/basic.hpp"
#include "mpi_shim/kinds/topology.hpp"

namespace mupi::shim::calls {
namespace {

using Edge = DistributedGraph::Edge;

void topo_test(Member comm, int& kind) {
  kind = comm->topology() != nullptr ? static_cast<int>(comm->topology()->kind()) : MPI_UNDEFINED;
}

int checked_node(Member comm, int rank) {
  if (rank < 0 || rank >= comm->size()) {
    refuse_value(ErrorClass::rank, "rank", rank, "which is not in the topology");
  }
  return rank;
}

int dimension_count(CommWith<Cartesian> grid) {
  return static_cast<int>(grid->dimensions().size());
}

void dims_create(int ranks, int dimensions, int* sizes) {
  choose_grid(ranks,
              to_span(sizes, to_non_negative<ErrorClass::dims>(dimensions, "ndims"), "dims"));
}

void cart_create(Member comm, std::span<const int> sizes, std::span<const int> periodic,
                 int /*reorder*/, const NewComm& made) {
  made.set(create_grid(comm, sizes, periodic));
}

void cart_map(Member comm, std::span<const int> sizes, std::span<const int> /*periodic*/,
              int& rank) {
  rank = comm.rank < grid_size(sizes, comm->size()) ? comm.rank : MPI_UNDEFINED;
}

void cart_sub(CommWith<Cartesian> grid, const int* kept, const NewComm& made) {
  made.set(
      slice_grid(grid.member, *grid.shape, to_span(kept, dimension_count(grid), "remain_dims")));
}

void cartdim_get(CommWith<Cartesian> grid, int& count) { count = dimension_count(grid); }

void cart_coords(CommWith<Cartesian> grid, int rank, std::span<int> coordinates) {
  checked_node(grid.member, rank);
  for (std::size_t index = 0; index < std::min(coordinates.size(), grid->dimensions().size());
       ++index) {
    coordinates[index] = grid->coordinate(rank, index);
  }
}

void cart_get(CommWith<Cartesian> grid, std::span<int> sizes, std::span<int> periodic,
              std::span<int> coordinates) {
  for (std::size_t index = 0; index < std::min(sizes.size(), grid->dimensions().size()); ++index) {
    sizes[index] = grid->dimensions()[index].size;
    periodic[index] = grid->dimensions()[index].periodic ? 1 : 0;
  }
  cart_coords(grid, grid.member.rank, coordinates);
}

void cart_rank(CommWith<Cartesian> grid, const int* coordinates, int& rank) {
  rank = grid->rank_at(to_span(coordinates, dimension_count(grid), "coords"));
}

void cart_shift(CommWith<Cartesian> grid, int direction, int steps, int& source, int& destination) {
  if (direction < 0 || direction >= dimension_count(grid)) {
    refuse_value(ErrorClass::dims, "direction", direction, "which is no dimension of the grid");
  }
  source = grid->shifted(grid.member.rank, direction, -std::int64_t{steps});
  destination = grid->shifted(grid.member.rank, direction, steps);
}

void copy_what_fits(std::span<const int> values, std::span<int> out) {
  std::copy_n(values.begin(), std::min(values.size(), out.size()), out.begin());
}

void graph_create(Member comm, std::span<const int> index, const int* edges, int /*reorder*/,
                  const NewComm& made) {
  made.set(create_graph(comm, index, edges));
}

void graph_map(Member comm, std::span<const int> index, const int* edges, int& rank) {
  check_graph(index, edges, comm->size());
  rank = comm.rank < std::ssize(index) ? comm.rank : MPI_UNDEFINED;
}

void graphdims_get(CommWith<Graph> graph, int& nodes, int& edges) {
  nodes = static_cast<int>(graph->index().size());
  edges = static_cast<int>(graph->edges().size());
}

void graph_get(CommWith<Graph> graph, std::span<int> index, std::span<int> edges) {
  copy_what_fits(graph->index(), index);
  copy_what_fits(graph->edges(), edges);
}

void graph_neighbors_count(CommWith<Graph> graph, int rank, int& count) {
  count = static_cast<int>(graph->edges_of(checked_node(graph.member, rank)).size());
}

void graph_neighbors(CommWith<Graph> graph, int rank, std::span<int> neighbors) {
  copy_what_fits(graph->edges_of(checked_node(graph.member, rank)), neighbors);
}

bool holds_weights(const int* weights) {
  return weights != MPI_UNWEIGHTED && weights != MPI_WEIGHTS_EMPTY && weights != nullptr;
}

int weight_at(const int* weights, std::size_t index) {
  if (weights != MPI_UNWEIGHTED && !holds_weights(weights)) {
    throw MpiError(ErrorClass::arg, "there are edges, but no array of their weights");
  }
  return weights == MPI_UNWEIGHTED ? 1 : weights[index];
}

void dist_graph_create(Member comm, std::span<const int> sources, std::span<const int> degrees,
                       const int* destinations, const int* weights, const Info& /*hints*/,
                       int /*reorder*/, const NewComm& made) {
  std::vector<Edge> edges;
  for (std::size_t node = 0; node < sources.size(); ++node) {
    for (int left = to_non_negative<ErrorClass::arg>(degrees[node], "a degree"); left > 0; --left) {
      edges.push_back({sources[node], to_non_null(destinations, "destinations")[edges.size()],
                       weight_at(weights, edges.size())});
    }
  }
  made.set(create_distributed_graph(comm, edges, weights != MPI_UNWEIGHTED));
}

void dist_graph_create_adjacent(Member comm, std::span<const int> sources,
                                const int* source_weights, std::span<const int> destinations,
                                const int* destination_weights, const Info& /*hints*/,
                                int /*reorder*/, const NewComm& made) {
  DistributedGraph::Adjacency adjacency;
  adjacency.weighted = source_weights != MPI_UNWEIGHTED && destination_weights != MPI_UNWEIGHTED;
  adjacency.incoming.reserve(sources.size());
  adjacency.outgoing.reserve(destinations.size());
  for (std::size_t index = 0; index < sources.size(); ++index) {
    adjacency.incoming.push_back({sources[index], comm.rank, weight_at(source_weights, index)});
  }
  for (std::size_t index = 0; index < destinations.size(); ++index) {
    adjacency.outgoing.push_back(
        {comm.rank, destinations[index], weight_at(destination_weights, index)});
  }
  made.set(create_distributed_graph(comm, std::move(adjacency)));
}

void dist_graph_neighbors_count(CommWith<DistributedGraph> graph, int& incoming, int& outgoing,
                                int& weighted) {
  const DistributedGraph::Adjacency& adjacency = graph->adjacency(graph.member.rank);
  incoming = static_cast<int>(adjacency.incoming.size());
  outgoing = static_cast<int>(adjacency.outgoing.size());
  weighted = adjacency.weighted ? 1 : 0;
}

void dist_graph_neighbors(CommWith<DistributedGraph> graph, std::span<int> sources,
                          int* source_weights, std::span<int> destinations,
                          int* destination_weights) {
  const DistributedGraph::Adjacency& adjacency = graph->adjacency(graph.member.rank);
  const auto write = [&](std::span<const Edge> edges, int Edge::* far_end, std::span<int> ranks,
                         int* weights) {
    for (std::size_t index = 0; index < std::min(edges.size(), ranks.size()); ++index) {
      ranks[index] = edges[index].*far_end;
      if (adjacency.weighted && holds_weights(weights)) {
        weights[index] = edges[index].weight;
      }
    }
  };
  write(adjacency.incoming, &Edge::source, sources, source_weights);
  write(adjacency.outgoing, &Edge::destination, destinations, destination_weights);
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/topologies.inc"

#include "libmupi/constructors/topologies.hpp"

#include <fmt/core.h>

#include "libmupi/collectives/assembly.hpp"
#include "libmupi/constructors/constructors.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {
namespace {

using Edge = DistributedGraph::Edge;

void check_edges(std::span<const Edge> edges, int ranks) {
  for (const auto [source, destination, weight] : edges) {
    if (source < 0 || source >= ranks || destination < 0 || destination >= ranks) {
      throw MpiError(ErrorClass::arg,
                     fmt::format("the edge from {} to {} leaves a communicator of {} ranks", source,
                                 destination, ranks));
    }
    if (weight < 0) {
      throw MpiError(ErrorClass::arg, fmt::format("the edge from {} to {} has the weight {}",
                                                  source, destination, weight));
    }
  }
}

}  // namespace

Membership create_grid(Member parent, std::span<const int> sizes, std::span<const int> periodic) {
  return take_first(parent, grid_size(sizes, parent->size()), [&] {
    std::vector<Cartesian::Dimension> dimensions;
    dimensions.reserve(sizes.size());
    for (std::size_t index = 0; index < sizes.size(); ++index) {
      dimensions.push_back({sizes[index], periodic[index] != 0});
    }
    return std::make_shared<Cartesian>(std::move(dimensions));
  });
}

Membership slice_grid(Member parent, const Cartesian& grid, std::span<const int> kept) {
  int slice = 0;
  for (std::size_t index = 0; index < kept.size(); ++index) {
    if (kept[index] == 0) {
      slice = (slice * grid.dimensions()[index].size) + grid.coordinate(parent.rank, index);
    }
  }
  return split(parent, slice, 0, [&] {
    std::vector<Cartesian::Dimension> dimensions;
    for (std::size_t index = 0; index < kept.size(); ++index) {
      if (kept[index] != 0) {
        dimensions.push_back(grid.dimensions()[index]);
      }
    }
    return std::make_shared<Cartesian>(std::move(dimensions));
  });
}

Membership create_graph(Member parent, std::span<const int> index, const int* edges) {
  const std::span all_edges(edges, check_graph(index, edges, parent->size()));
  return take_first(parent, static_cast<int>(index.size()),
                    [&] { return std::make_shared<Graph>(index, all_edges); });
}

Membership create_distributed_graph(Member parent, DistributedGraph::Adjacency adjacency) {
  check_edges(adjacency.incoming, parent->size());
  check_edges(adjacency.outgoing, parent->size());
  Membership made =
      take_first(parent, parent->size(), [] { return std::make_shared<DistributedGraph>(); });
  // The graph is not constant yet: each member fills in its own part before it uses it.
  std::const_pointer_cast<DistributedGraph>(
      std::static_pointer_cast<const DistributedGraph>(made.communicator->topology()))
      ->adjacency(made.rank) = std::move(adjacency);
  return made;
}

Membership create_distributed_graph(Member parent, std::span<const Edge> edges, bool weighted) {
  check_edges(edges, parent->size());
  auto graph = collectives::assemble<DistributedGraph>(
      parent, std::as_bytes(edges), [&](const collectives::Contributions& all) {
        auto made = std::make_shared<DistributedGraph>();
        const auto is_local = [&](int rank) {
          return simulation().engine().is_local(parent->group().world_rank(rank));
        };
        for (int giver = 0; giver < parent->size(); ++giver) {
          for (engine::Bytes bytes = all[giver]; !bytes.empty();) {
            const auto edge = engine::take<Edge>(bytes);
            if (is_local(edge.source)) {
              made->adjacency(edge.source).outgoing.push_back(edge);
            }
            if (is_local(edge.destination)) {
              made->adjacency(edge.destination).incoming.push_back(edge);
            }
          }
        }
        return made;
      });
  graph->adjacency(parent.rank).weighted = weighted;
  return take_first(parent, parent->size(), [&] { return graph; });
}

}  // namespace mupi

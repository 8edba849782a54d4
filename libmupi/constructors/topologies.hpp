// The collective calls that make communicators with a topology. Ranks keep their order, and those
// past the end of a grid or graph get no communicator.
#pragma once

#include "libmupi/comm/cartesian.hpp"
#include "libmupi/comm/communicator.hpp"
#include "libmupi/comm/graph.hpp"

namespace mupi {

Membership create_grid(Member parent, std::span<const int> sizes, std::span<const int> periodic);
Membership slice_grid(Member parent, const Cartesian& grid, std::span<const int> kept);

Membership create_graph(Member parent, std::span<const int> index, const int* edges);
// Each rank gives its own edges,
Membership create_distributed_graph(Member parent, DistributedGraph::Adjacency adjacency);
// or any edges.
Membership create_distributed_graph(Member parent, std::span<const DistributedGraph::Edge> edges,
                                    bool weighted);

}  // namespace mupi

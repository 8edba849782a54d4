// Makes a tree for any root from one for root 0, by numbering the ranks from the root on. That
// breaks the order of ranks, so such a tree reduces only with an operation that commutes.
#pragma once

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

// `Shape` has parent(ranks, rank) and child(ranks, rank, index), and may have subtree_size(ranks,
// rank) if each subtree is a range that starts at its head.
template <class Shape>
constexpr TreeShape rotated_tree() {
  TreeShape tree{.parent =
                     [](int ranks, int root, int rank) {
                       return ring_neighbor(Shape::parent(ranks, ring_neighbor(rank, -root, ranks)),
                                            root, ranks);
                     },
                 .child =
                     [](int ranks, int root, int rank, int index) {
                       const int child =
                           Shape::child(ranks, ring_neighbor(rank, -root, ranks), index);
                       return child == proc_null ? proc_null : ring_neighbor(child, root, ranks);
                     }};
  if constexpr (requires { Shape::subtree_size(1, 0); }) {
    tree.subtree = [](int ranks, int root, int rank) {
      return Range{rank, Shape::subtree_size(ranks, ring_neighbor(rank, -root, ranks))};
    };
  }
  return tree;
}

}  // namespace mupi::collectives

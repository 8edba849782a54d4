// How a collective algorithm is described. A description holds no times and sends nothing: the
// messages of a call and its cost under the leader method both follow from it.
//
// Each file in algorithms/ defines one, and gives its cost for p ranks and n bytes, where a message
// takes a + n b and q is the largest power of two up to p.
#pragma once

#include <cstddef>
#include <variant>

#include "libmupi/collectives/pieces.hpp"
#include "libmupi/collectives/signature.hpp"
#include "libmupi/collectives/task.hpp"

namespace mupi::collectives {

// Above 65,536 ranks the critical path is estimated as the sum of rank 0's steps, each with the
// mean size of so many pieces. These correct that where rank 0's step is not typical of its round.
struct EstimateHints {
  int distance = -1;        // Of the butterfly's step with such partners; 0 for that of its extras.
  int divisor = 0;          // The messages are on average the data divided by this.
  bool overlapped = false;  // The round is over before the critical path ends.
};

// What a rank does in one round: it sends, receives, and waits for both. Its peers must name it in
// the same round. A step whose peer is the rank itself does nothing.
struct Step {
  int to = proc_null;
  Range sent{};
  int from = proc_null;
  Range received{};
  bool combines = false;  // Whether what comes is reduced with those pieces, or replaces them.
  EstimateHints hints{};
};

// For the calls without a root. All steps work on one array of pieces, of which only the sizes may
// be read: the items of an Allreduce or a scan, or the blocks of an Allgather or Reduce_scatter.
// A scan exchanges all its items, and its result takes in whatever comes from a lower rank.
struct Rounds {
  int (*count)(int ranks, const Pieces& data);
  Step (*step)(int ranks, const Pieces& data, int round, int rank);
};

// For the calls with a root. Each subtree is a range of ranks. A rank receives from its children in
// order, each of which must border on the ranks that it has so far, and sends to them in reverse.
struct TreeShape {
  int (*parent)(int ranks, int root, int rank);
  int (*child)(int ranks, int root, int rank, int index);  // proc_null past the last.
  Range (*subtree)(int ranks, int root, int rank);
};

namespace messages {
class Schedule;
}

// For Alltoall, and for a rooted algorithm that is no tree: one rank's part. It runs as messages in
// both modes.
using Coroutine = Task (*)(messages::Schedule& s, const Pieces& send, const Pieces& receive);

using Algorithm = std::variant<Rounds, TreeShape, Coroutine>;

// Those that other algorithms and the intercommunicators build on.
extern const Algorithm binomial_tree, bruck_allgather, pairwise_alltoall;

// The tree of one call.
struct Tree {
  Tree(const Algorithm& algorithm, int ranks, int root)
      : shape(std::get<TreeShape>(algorithm)), ranks(ranks), root(root) {}

  [[nodiscard]] int parent(int rank) const { return shape.parent(ranks, root, rank); }
  [[nodiscard]] int child(int rank, int index) const {
    return shape.child(ranks, root, rank, index);
  }
  [[nodiscard]] Range subtree(int rank) const { return shape.subtree(ranks, root, rank); }
  [[nodiscard]] int children(int rank) const {
    int count = 0;
    while (child(rank, count) != proc_null) {
      ++count;
    }
    return count;
  }
  // The first that the root sends to.
  [[nodiscard]] int farthest_child() const { return child(root, children(root) - 1); }
  // Of the message between a rank and its parent.
  [[nodiscard]] std::size_t edge_bytes(const Signature& signature, int rank) const {
    return signature.bytes * (signature.has_block_for_each_rank() ? subtree(rank).count : 1);
  }

  const TreeShape& shape;
  int ranks;
  int root;
};

}  // namespace mupi::collectives

// How a collective algorithm is described. A description holds no times and sends nothing: the
// messages of a call and its cost under the leader method both follow from it.
//
// Each file in algorithms/ defines one, and gives its cost for p ranks and n bytes, where a message
// takes a + n b and q is the largest power of two up to p.
#pragma once

#include <cstddef>
#include <limits>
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

// What a rank does in one round: it copies, sends, receives, waits for both, and reduces. Its peers
// must name it in the same round. Nothing is sent to or received from the rank itself.
struct Step {
  int to = proc_null;
  Range sent{};
  int from = proc_null;
  Range received{};
  bool combines = false;  // Whether what comes is reduced with those pieces, or replaces them.
  EstimateHints hints{};
  std::size_t copied = 0;  // The bytes that a real library moves within the rank's memory.
  bool relays = false;     // Whether what is sent is what came last, from higher ranks, as it came.

  [[nodiscard]] Step after_copying(std::size_t bytes) const {
    Step step = *this;
    step.copied = bytes;
    return step;
  }
};

namespace messages {
class Schedule;
}

// For patterns in which most ranks are busy at once. All steps work on one array of pieces, of
// which only the sizes may be read: the items of a reduction, or the blocks of an Allgather or
// Reduce_scatter. A scan exchanges all its items, and its result takes in whatever comes from a
// lower rank. An Alltoall sends from one array of blocks and receives into another. A root is
// rank 0.
struct Rounds {
  static constexpr int all_at_once = std::numeric_limits<int>::max();

  int (*count)(int ranks, const Pieces& data);
  Step (*step)(int ranks, const Pieces& data, int round, int rank);
  // An Alltoall posts the receives of so many rounds, then their sends, and then waits.
  int window = 1;
  bool skips_empty = false;  // Whether a message without bytes is left out.
  // Where the pieces of a message do not lie together, the steps give only their number, and this
  // carries out one rank's steps.
  Task (*carrier)(messages::Schedule& s, const Pieces& send, const Pieces& receive) = nullptr;
};

// For patterns that spread from a root or end at it, and for a scan along a chain. A rank receives
// from its children one after another, and sends to them in reverse, all at once. For an operation
// that does not commute, each child's subtree must border on the ranks that its parent has so far.
struct TreeShape {
  int (*parent)(int ranks, int root, int rank);
  int (*child)(int ranks, int root, int rank, int index);  // proc_null past the last.
  // For Gather and Scatter. It may wrap round the last rank.
  Range (*subtree)(int ranks, int root, int rank) = nullptr;
};

// For an algorithm that is a sequence of others, perhaps on some of the ranks: it adds them in
// order.
class Planner;
using Composition = void (*)(const Planner& planner);

using Algorithm = std::variant<Rounds, TreeShape, Composition>;

// The tree of one call.
struct Tree {
  Tree(const TreeShape& shape, int ranks, int root) : shape(shape), ranks(ranks), root(root) {}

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

// Reduce in order of rank on a binary tree, in which the last of a range of ranks heads it, and its
// children head the two halves of the rest. Cost: at most (ceil(log2 p) + 1) (a + n b).

#include "libmupi/collectives/planner.hpp"

namespace mupi::collectives {
namespace {

struct Headed {
  Range ranks;
  int parent = proc_null;

  [[nodiscard]] Range lower() const { return {ranks.first, ranks.count / 2}; }
  [[nodiscard]] Range upper() const { return {lower().end(), (ranks.count - 1) / 2}; }
};

Headed headed_by(int ranks, int rank) {
  Headed range{{0, ranks}};
  while (rank != range.ranks.end() - 1) {
    range = {rank < range.lower().end() ? range.lower() : range.upper(), range.ranks.end() - 1};
  }
  return range;
}

constexpr TreeShape in_order_binary_tree{
    .parent = [](int ranks, int /*root*/, int rank) { return headed_by(ranks, rank).parent; },
    .child =
        [](int ranks, int /*root*/, int rank, int index) {
          const Headed range = headed_by(ranks, rank);
          for (const Range half : {range.upper(), range.lower()}) {
            if (half.count != 0 && index-- == 0) {
              return half.end() - 1;
            }
          }
          return proc_null;
        }};

}  // namespace

extern const Algorithm in_order_binary_reduce = [](const Planner& planner) {
  planner.rooted_at(last_of_team).add(in_order_binary_tree);
  planner.hand_over(last_of_team, planner.problem().root);
};

}  // namespace mupi::collectives

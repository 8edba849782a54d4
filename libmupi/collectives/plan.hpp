// What one collective call does: a sequence of phases, each in rounds, on a tree, or one message.
// A rank starts a phase when it has ended the one before. Both collective modes follow from this.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

// How a communicator's ranks lie on nodes, if each node holds consecutive ones.
struct NodeBlocks {
  int first = 1;  // The ranks on the first node.
  int each = 1;   // On each of the others but the last. One if the ranks lie in any other way.

  [[nodiscard]] int node_of(int rank) const { return (rank + each - first) / each; }
  [[nodiscard]] int start_of(int node) const { return std::max(((node - 1) * each) + first, 0); }
  bool operator==(const NodeBlocks&) const = default;
};

// The ranks that carry out a phase together. Its description numbers them from zero.
struct Team {
  int size = 0;
  int first = 0;  // Below zero if the first node is not full.
  int stride = 1;
  int turn = 0;  // The member that is number zero.

  [[nodiscard]] int rank_at(int number) const {
    return std::max(first + (stride * ring_neighbor(number, turn, size)), 0);
  }
  [[nodiscard]] int number_of(int rank) const {
    return ring_neighbor((rank - first) / stride, -turn, size);
  }
};

enum class Scope : std::uint8_t {
  all,
  each_node,   // Every node's ranks are a team.
  among_nodes  // The nodes' first ranks are a team, and the others go on.
};

// The pieces that a phase makes of the call's data.
enum class Cut : std::uint8_t {
  as_given,
  nothing,  // Its messages are empty.
  halves,
  shares,         // One for each of the team. The last may be shorter or empty.
  padded_shares,  // The same, past the data if need be. For a scatter and then an allgather.
  team_blocks     // The blocks of the team's ranks; among nodes, those of a node as one.
};

// In place of a root or sender: the last of the team.
inline constexpr int last_of_team = -1;

struct Phase {
  // On a tree: Bcast and Reduce move all pieces over each edge, Gather and Scatter those of the
  // subtree if they are not empty, and a scan goes from the root and reduces at each rank.
  Call call = Call::barrier;
  // With neither of these, `root` sends all pieces to `receiver`.
  const Rounds* rounds = nullptr;
  const TreeShape* tree = nullptr;
  Scope scope = Scope::all;
  Cut cut = Cut::as_given;
  int turn = 0;  // As in Team.
  int root = 0;
  int receiver = 0;
  std::size_t segment_bytes = 0;  // Of a Bcast or Reduce on a tree. Zero for all at once.

  [[nodiscard]] int root_in(const Team& team) const {
    return root == last_of_team ? team.size - 1 : root;
  }
  bool operator==(const Phase&) const = default;
};

struct Plan {
  std::string_view algorithm;  // Its name.
  std::vector<Phase> phases;   // None on one rank, and where a library returns at once.
  int ranks = 1;
  NodeBlocks nodes;
  double factor = 1;  // The machine's correction of the call's time.

  // None if the rank has no part in the phase.
  [[nodiscard]] std::optional<Team> team_of(const Phase& phase, int rank) const;
  // `data` is as in Rounds, and a Bcast's is one piece. Padded shares have no address.
  [[nodiscard]] Pieces pieces_of(const Phase& phase, const Team& team, const Pieces& data) const;

  // The phase, if there is just one, on all ranks as they are numbered and on the data as given.
  [[nodiscard]] const Phase* only_phase() const {
    const bool is_plain = phases.size() == 1 && phases[0].scope == Scope::all &&
                          phases[0].cut == Cut::as_given && phases[0].turn == 0;
    return is_plain ? phases.data() : nullptr;
  }
};

}  // namespace mupi::collectives

// One phase of a plan as its cost sees it: who sends how many bytes to whom, by their ranks in the
// group. A pattern refers to its plan and its data, and is quickest for ranks that come in order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "libmupi/collectives/cost/sample.hpp"
#include "libmupi/collectives/cost/traffic.hpp"
#include "libmupi/collectives/plan.hpp"

namespace mupi::collectives::cost {

class Pattern {
 public:
  Pattern(const Plan& plan, const Phase& phase, const Pieces& data)
      : plan_(plan), phase_(phase), data_(data) {}

  [[nodiscard]] const Phase& phase() const { return phase_; }
  [[nodiscard]] bool has_equal_blocks() const { return data_.is_uniform(); }

 protected:
  // Makes the team and the pieces those of the rank. False if it has no part in the phase.
  bool turn_to(int rank);

  const Plan& plan_;
  const Phase& phase_;
  const Pieces& data_;
  Team team_;
  Pieces pieces_;
};

// One rank's part in a round.
struct Exchange {
  int to = proc_null;
  std::size_t sent = 0;
  int from = proc_null;
  std::size_t received = 0;
  std::uint8_t combines = 0;  // As in MessageKind.
  std::size_t copied = 0;
};

class RoundsPattern : public Pattern {
 public:
  using Pattern::Pattern;

  // Of the team that has the most.
  int rounds();
  [[nodiscard]] int window() const { return phase_.rounds->window; }
  Exchange exchange(int round, int rank);
};

// A phase of one message is a tree of one edge.
class TreePattern : public Pattern {
 public:
  using Pattern::Pattern;

  [[nodiscard]] bool is_inwards() const {
    return phase_.tree != nullptr && (phase_.call == Call::reduce || phase_.call == Call::gather);
  }
  [[nodiscard]] int segments() const;
  // Those of rank 0's team that a sample must hold.
  std::vector<int> chief_ranks();
  int parent(int rank);  // proc_null for a root, and for a rank that has no part.
  void list_children(int rank, std::vector<int>& children);
  // Of a segment between the rank and its parent, on one node. None if nothing is sent.
  std::optional<MessageKind> edge(int child);

 private:
  [[nodiscard]] Tree tree() const { return {*phase_.tree, team_.size, phase_.root_in(team_)}; }
  [[nodiscard]] int receiver() const {
    return phase_.receiver == last_of_team ? team_.size - 1 : phase_.receiver;
  }
};

// Of some of the rounds. What crosses the sample's border is joined up: a message that leaves
// stands for one that comes in the same round.
Traffic traffic_of(RoundsPattern& pattern, const Sample& sample, std::span<const int> rounds);
// Whether the sample's nodes all do the same in those rounds.
bool nodes_are_alike(RoundsPattern& pattern, const Sample& sample, std::span<const int> rounds);

// Of so many segments. The sample must hold the parent of each of its members.
Traffic traffic_of(TreePattern& pattern, const Sample& sample, int segments);

}  // namespace mupi::collectives::cost

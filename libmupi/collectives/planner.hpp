// Makes the plan of a collective call on a machine: a rule of the machine or else its table names
// an algorithm, and a composition adds its parts through a Planner. No simulation is needed.
#pragma once

#include <cstddef>
#include <string_view>

#include "libmupi/collectives/plan.hpp"
#include "libmupi/machine/machine.hpp"

namespace mupi::collectives {

// All that the choice may depend on, which all members agree on.
struct Problem {
  // `pieces` are as in Rounds, and count for an Allreduce alone.
  Problem(const Signature& signature, int ranks, NodeBlocks nodes, int pieces = 0);

  Call call;
  bool commutative;
  bool is_user_operation;
  int root;
  int ranks;
  NodeBlocks nodes;
  std::size_t bytes;  // As in Signature.
  std::size_t items;

  bool operator==(const Problem&) const = default;
};

// Of the world ranks first, first + stride, and so on.
NodeBlocks node_blocks_of(const Machine& machine, Rank first = 0, int stride = 1);

// A name forces that algorithm, and std::invalid_argument says that the call has none such. An
// algorithm that does not suit the problem gives way to the one that the catalogue names.
Plan make_plan(const Machine& machine, const Problem& problem, std::string_view algorithm = {});

// Stands for a part of a plan. The functions that give a Planner narrow or change that part.
class Planner {
 public:
  Planner(const Machine& machine, const Problem& problem, Plan& plan);

  [[nodiscard]] const Problem& problem() const { return problem_; }

  // Another call on the same data.
  [[nodiscard]] Planner as(Call call) const;
  [[nodiscard]] Planner on_each_node() const;
  // The root is that of the root's node.
  [[nodiscard]] Planner among_nodes() const;
  [[nodiscard]] Planner rooted_at(int root) const;
  // The ranks are numbered from the root on.
  [[nodiscard]] Planner from_root() const;
  [[nodiscard]] Planner cut_into(Cut cut) const;

  // Adds the algorithm of that name, or with none the machine's choice, and gives its name.
  std::string_view add(std::string_view name = {}) const;  // NOLINT(modernize-use-nodiscard)
  void add(const Rounds& rounds) const;
  void add(const TreeShape& tree) const;
  void add(Composition composition) const { composition(*this); }
  // All the data as one message, unless the two are one rank.
  void hand_over(int from, int to) const;

 private:
  [[nodiscard]] Planner within(Scope scope, int ranks, int root) const;
  // Each Condition that the problem meets.
  [[nodiscard]] unsigned conditions() const;

  const Machine* machine_;
  Plan* plan_;
  Problem problem_;
  std::size_t total_bytes_;
  bool is_part_ = false;
  Phase next_;
};

}  // namespace mupi::collectives

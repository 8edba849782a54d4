// A job's MPI calls and the computing between them, without data. Whatever repeats is held once,
// and is named by its place in a table. docs/replay.md describes the file.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "engine/time.hpp"
#include "libmupi/recording/call_forms.hpp"
#include "libmupi/support/constants.hpp"
#include "libmupi/symbols/call_sites.hpp"

namespace mupi::recording {

// Of ranks, and of the numbers in all tables together.
inline constexpr std::size_t most_numbers = std::size_t{1} << 28;
inline constexpr int most_slots = 1 << 22;
inline constexpr std::int64_t most_buffer_bytes = std::int64_t{1} << 36;

// A rank keeps its handles in slots. These two are filled from the start.
inline constexpr int world_slot = 0;
inline constexpr int self_slot = 1;

// A peer is held as its distance from the rank, so that ranks with like neighbours have equal
// steps.
struct Peer {
  static constexpr int special = std::numeric_limits<int>::min();

  static int value_of(int peer, int own) { return peer < 0 ? special - peer : peer - own; }
  static bool is_rank(int value) { return value > special - root_here; }
  static int of(int value, int own) {
    return is_rank(value) ? static_cast<int>(std::int64_t{value} + own) : special - value;
  }
};

// A list of world ranks starts with one of these.
enum class Members : std::uint8_t {
  runs,     // Each has a first rank, a stride and a count.
  around,   // The distance of each from the rank.
  subgrid,  // Those that differ from the rank along some axes, each with its stride and size.
};

// The predefined type that a datatype is made of, as a Basic, and its size.
struct Type {
  int element = 0;
  std::int64_t bytes = 0;
  bool is_predefined = false;

  auto operator<=>(const Type&) const = default;
};

struct Step {
  int site = 0;
  const CallForm* form = nullptr;
  std::vector<int> values;  // For the form's value_roles.

  bool operator==(const Step&) const = default;
  template <class Hash>
  friend Hash AbslHashValue(Hash hash, const Step& step) {  // NOLINT(*-identifier-naming)
    return Hash::combine(std::move(hash), step.site, step.form, step.values);
  }
  // The first with the role, which it must have.
  [[nodiscard]] int value(Role role) const { return values.at(form->find(role).value_or(-1)); }
  int& value(Role role) { return values.at(form->find(role).value_or(-1)); }
};

struct Warning {
  Doubt doubt;
  int site;

  auto operator<=>(const Warning&) const = default;
};

// How the job was run.
struct Origin {
  std::vector<std::string> command;
  std::string compute;  // As --compute spells it.
  std::string machine;
  Rank ranks_per_node = 1;
  int threads_per_rank = 1;
  Duration virtual_time;
};

using List = std::vector<int>;
using Sequence = std::vector<int>;  // Of steps.
// In picoseconds at a cpu_speed of 1: the measured computing before each step.
using Timing = std::vector<std::int64_t>;

struct Recording {
  Origin origin;
  std::vector<NamedSite> sites;
  std::vector<Warning> warnings;
  std::vector<Type> types;
  std::vector<List> lists;
  std::vector<Step> steps;
  std::vector<Sequence> sequences;
  std::vector<Timing> timings;
  std::vector<int> sequence_of_rank;
  std::vector<int> timing_of_rank;  // It is as long as the rank's sequence.

  [[nodiscard]] Rank ranks() const { return static_cast<Rank>(sequence_of_rank.size()); }
  [[nodiscard]] const Sequence& sequence(Rank rank) const {
    return sequences[sequence_of_rank[rank]];
  }
  [[nodiscard]] const Timing& timing(Rank rank) const { return timings[timing_of_rank[rank]]; }
};

}  // namespace mupi::recording

// The algorithms of each operation, by the names that tables, machine files and options use.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {

// What an algorithm needs of a call, or a row of a table asks of it. Several join with |.
enum Condition : unsigned {
  always = 0,
  commutes = 1U << 0,
  predefined_operation = 1U << 1,
  item_for_each_rank = 1U << 2,
  item_for_each_position = 1U << 3,  // Of a Butterfly.
  power_of_two = 1U << 4,            // Of ranks.
  even_ranks = 1U << 5,
  shares_nodes =
      1U << 6,  // There are several nodes, and some hold several ranks, as in NodeBlocks.
  not_eager = 1U << 7,
};

struct NamedAlgorithm {
  Call call;
  std::string_view name;
  const Algorithm& description;
  unsigned needs = always;
  std::string_view otherwise{};  // What runs in its place. If empty, the table's choice.
};

// Null if the call has none of that name.
const NamedAlgorithm* find_algorithm(Call call, std::string_view name);
// Empty for a call that offers no choice.
std::vector<std::string_view> algorithm_names(Call call);

// The calls that offer a choice, and their names in lower case: "allreduce", "reduce_scatter".
std::vector<std::string_view> operation_names();
std::string_view operation_name(Call call);
std::optional<Call> operation_named(std::string_view name);

}  // namespace mupi::collectives

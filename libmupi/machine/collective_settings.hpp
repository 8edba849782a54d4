// Which algorithms the collectives of a machine's MPI library use, and fitted corrections to their
// times. The names are those of libmupi/collectives/catalogue.cpp.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "libmupi/machine/setting.hpp"

namespace mupi {

enum class SelectionTable : std::uint8_t { textbook, openmpi, mpich };
inline constexpr auto selection_table_names =
    std::to_array<std::string_view>({"textbook", "openmpi", "mpich"});

// For the calls of one operation, within bounds that count as inside.
struct CollectiveRule {
  MUPI_SETTING(std::string, operation, {}, unit::Text(), "operation", "");
  MUPI_SETTING(std::optional<std::size_t>, least_bytes, {}, unit::Size(), "least_size", "");
  MUPI_SETTING(std::optional<std::size_t>, most_bytes, {}, unit::Size(), "most_size", "");
  MUPI_SETTING(std::optional<int>, least_ranks, {}, unit::Count(), "least_ranks", "");
  MUPI_SETTING(std::optional<int>, most_ranks, {}, unit::Count(), "most_ranks", "");
  // If it is empty, the table chooses.
  MUPI_SETTING(std::string, algorithm, {}, unit::Text(), "algorithm", "");
  // The trees of a Bcast or Reduce pass the data on in segments of this size.
  MUPI_SETTING(std::optional<std::size_t>, segment_bytes, {}, unit::Size(), "segment", "");
  // On the algorithm's time.
  MUPI_SETTING(std::optional<double>, factor, {}, unit::Factor(), "factor", "");

  [[nodiscard]] bool covers(std::string_view its_operation, int ranks, std::size_t bytes) const {
    return ranks >= least_ranks.value_or(ranks) && ranks <= most_ranks.value_or(ranks) &&
           bytes >= least_bytes.value_or(bytes) && bytes <= most_bytes.value_or(bytes) &&
           its_operation == operation;
  }
};

struct CollectiveSettings {
  MUPI_SETTING(SelectionTable, table, SelectionTable::textbook, unit::Choice{selection_table_names},
               "table", "Whose choice of algorithms: textbook, openmpi or mpich",
               .option = "--collective-table NAME");
  // The first that covers a call decides its algorithm.
  MUPI_SETTING(std::vector<CollectiveRule>, rules, {}, unit::List(), "rules",
               "Forced algorithms, and factors on their times");
};

}  // namespace mupi

// The selection tables: which algorithm a library chooses for a call.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>

#include "libmupi/collectives/catalogue.hpp"

namespace mupi::collectives {

inline constexpr int any_ranks = std::numeric_limits<int>::max();
inline constexpr std::size_t any_size = SIZE_MAX;
inline constexpr std::size_t kib = 1024;
inline constexpr std::size_t mib = kib * kib;

// The first row that fits a call and has a choice for its size decides, with the first such choice.
struct TableRow {
  struct Choice {
    std::size_t bytes_below = 0;
    const char* algorithm = nullptr;
  };
  // What the sizes count, against the bytes of the call's Signature.
  enum Measure : std::uint8_t { as_in_signature, divided_by_ranks, times_ranks };

  Call call;
  int ranks_below;
  Choice choices[10];  // NOLINT(modernize-avoid-c-arrays): a std::array would double the braces.
  unsigned when = always;
  Measure measure = as_in_signature;
};

struct Table {
  std::span<const TableRow> rows;
  bool skips_empty_calls;  // Whether a call with a count of zero returns at once.
};

extern const Table textbook_table, openmpi_table, mpich_table;

}  // namespace mupi::collectives

// Lays a sequence beside a longer one that differs from it only in how often its loops go round.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace mupi::cli {

// In the longer sequence.
struct Loop {
  std::size_t end;
  std::size_t period;

  auto operator<=>(const Loop&) const = default;
};

struct Alignment {
  struct Surplus {
    Loop loop;
    std::size_t rounds;
  };

  // For each place of the longer sequence, the like one in the shorter. It ends early if they part.
  std::vector<std::size_t> places;
  std::vector<Surplus> surpluses;
  bool is_whole = false;
};

Alignment align(std::span<const int> shorter, std::span<const int> longer);
// How often the loop goes round.
std::size_t rounds_of(Loop loop, std::span<const int> sequence);

}  // namespace mupi::cli

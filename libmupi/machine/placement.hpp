// The ways to deal ranks to nodes.
#pragma once

#include <array>
#include <cstdint>

namespace mupi {

enum class Placement : unsigned char { block, round_robin, random, file };
inline constexpr std::array placement_names{"block", "round-robin", "random", "file"};

// Where a seeded shuffle of the numbers below `count` puts the index. It stores nothing.
int shuffled(int index, int count, std::uint64_t seed);

}  // namespace mupi

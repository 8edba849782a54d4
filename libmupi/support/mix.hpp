// A hash step that gives the same bits in every process, unlike those of the container libraries.
#pragma once

#include <cstdint>

namespace mupi {

// The increment and the finaliser of SplitMix64.
inline constexpr std::uint64_t golden_gamma = 0x9e3779b97f4a7c15;
constexpr std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

// For a given seed it is one-to-one in the value.
constexpr std::uint64_t mix(std::uint64_t seed, std::uint64_t value) {
  return scramble(scramble(seed + golden_gamma) + value);
}

}  // namespace mupi

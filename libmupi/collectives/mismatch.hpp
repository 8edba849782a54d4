// Ends the run when members disagree about a collective call.
#pragma once

#include <cstdint>

#include "engine/time.hpp"
#include "libmupi/collectives/signature.hpp"
#include "libmupi/symbols/caller_address.hpp"

namespace mupi::collectives {

// A rank of the world, what it called, and when.
struct Caller {
  Rank rank;
  Signature signature;
  Time time;
  CallerAddress address{};
};

// Data between two ranks of the world.
struct Delivery {
  Rank from;
  Rank to;
  std::size_t sent;
  std::size_t expected;
};

// These are for any context. In a rank's fiber they do not return; elsewhere the caller must leave
// the collective unfinished.

// `sequence` counts the collectives before this one on a communicator of `size` ranks.
[[gnu::cold]] void report_mismatch(Caller one, Caller other, std::uint32_t sequence, int size);
[[gnu::cold]] void report_mismatch(Time time, const Signature& signature, const Delivery& delivery);

// For the running rank's data to itself.
void check_own_block(const Signature& signature, std::size_t sent, std::size_t expected);

}  // namespace mupi::collectives

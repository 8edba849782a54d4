// The threads that a rank starts use its stack and static data, so they run only while those are in
// place. Before the rank is parked they are frozen, in a signal handler.
#pragma once

#include <cstdint>

namespace mupi::shim {

// In nanoseconds. Threads that were frozen more often than this would hardly get on.
inline constexpr std::int64_t least_turn_of_threads = 1'000'000;

// Of the running rank. One that has ended may count until the rank has been parked.
bool has_threads();
// Returns when they have all ended.
void await_own_threads();
// At the rank's exit.
void end_own_threads();

// Whether the calling thread has been frozen since it last asked, which cuts a sleep short.
bool was_frozen();

}  // namespace mupi::shim

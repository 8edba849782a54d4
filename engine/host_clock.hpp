// The real computer's clocks. They avoid libc's, which a model may have made virtual.
#pragma once

#include <sys/syscall.h>
#include <unistd.h>

#include <cstdint>
#include <ctime>

namespace mupi::engine {

inline std::int64_t host_nanoseconds(clockid_t clock = CLOCK_MONOTONIC) {
  timespec now{};
  syscall(SYS_clock_gettime, clock, &now);
  return (std::int64_t{now.tv_sec} * 1'000'000'000) + now.tv_nsec;
}

// Set by a model that makes the processor's counter trap: reads the same ticks in another way.
inline std::uint64_t (*substitute_for_ticks)() = nullptr;

// A steady counter that is cheap to read. A microsecond is 1,000 to 5,000 ticks.
inline std::uint64_t host_ticks() {
#ifdef __x86_64__
  if (substitute_for_ticks != nullptr) [[unlikely]] {
    return substitute_for_ticks();
  }
  return __builtin_ia32_rdtsc();
#else
  return static_cast<std::uint64_t>(host_nanoseconds());
#endif
}

// For each turn of a loop that spins.
inline void pause_core() {
#ifdef __x86_64__
  __builtin_ia32_pause();
#endif
}

// For pacing, where a factor of two does not matter.
constexpr std::uint64_t rough_ticks(std::uint64_t microseconds) { return microseconds * 2'500; }

}  // namespace mupi::engine

// The bursts of one run of a worker, in 8 bytes each: a list for each rank, and its file.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "engine/mapping.hpp"
#include "libmupi/compute/call_mark.hpp"

namespace mupi {

struct LoggedBurst {
  CallKind kind : 2;  // Of the call that ends it. `none` is the end of a list.
  std::uint64_t runs : 7;
  std::uint64_t origin : 15;  // A hash of the call before it, and of the messages read.
  std::uint64_t call : 16;    // A hash of the call that ends it.
  std::uint64_t time : 24;    // A float, without its sign and its last 7 bits.

  static std::uint32_t time_of(double picoseconds) {
    return (std::bit_cast<std::uint32_t>(static_cast<float>(picoseconds)) + 64) >> 7;
  }
  [[nodiscard]] double picoseconds() const {
    return std::bit_cast<float>(static_cast<std::uint32_t>(time) << 7);
  }
};
static_assert(sizeof(LoggedBurst) == 8);

// A list is a chain of cache lines, each with 7 bursts and the place of the next line.
class BurstLog {
 public:
  // Zero is nowhere: a list ends there, and nothing can be added.
  using Place = std::uint32_t;

  BurstLog() = default;  // Holds nothing, and has no room.
  BurstLog(int ranks, std::size_t most_bytes);

  // These two throw std::system_error.
  static BurstLog load(const std::string& path);
  void save(const std::string& path) const;

  [[nodiscard]] std::size_t bytes() const { return used_ * sizeof(LoggedBurst); }
  [[nodiscard]] Place first(int rank) const { return checked((rank + std::size_t{1}) * line); }
  [[nodiscard]] Place next(Place place) const {
    return place % line == line - 2 ? checked(words()[place + 1]) : place + 1;
  }
  [[nodiscard]] LoggedBurst at(Place place) const {
    return std::bit_cast<LoggedBurst>(place != 0 ? words()[place] : 0);
  }
  // Puts the burst at the end of a list, and returns the new end.
  Place append(Place end, LoggedBurst burst);

 private:
  static constexpr std::size_t line = 8;  // In words.

  [[nodiscard]] std::span<std::uint64_t> words() const {
    return {reinterpret_cast<std::uint64_t*>(memory_.data()), memory_.size() / 8};
  }
  [[nodiscard]] Place checked(std::size_t start) const {
    return start + line <= used_ ? static_cast<Place>(start) : 0;
  }

  engine::Mapping memory_;
  std::size_t used_ = 0;  // In words.
};

}  // namespace mupi

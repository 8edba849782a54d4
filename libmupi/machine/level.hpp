// What a message costs on one level of the network: within a node, or between nodes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/time.hpp"
#include "libmupi/machine/setting.hpp"

namespace mupi {

// Rounds to a picosecond. Stops at Time::limit(), so that a sum with a clock cannot overflow.
inline Duration saturated_picoseconds(double count) {
  constexpr auto limit = static_cast<double>(Time::limit().since_start().in_picoseconds());
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): the count is never negative.
  return Duration::picoseconds(static_cast<std::int64_t>(count < limit ? count + 0.5 : limit));
}

inline Duration time_for(std::size_t bytes, double picoseconds_per_byte) {
  return saturated_picoseconds(static_cast<double>(bytes) * picoseconds_per_byte);
}

struct CurvePoint {
  std::size_t bytes = 0;
  Duration transfer;
};

struct Level {
  MUPI_SETTING(Duration, latency, Duration::microseconds(1), unit::Latency(), "latency",
               "The least that a message takes", .option = "--latency TIME");
  // With a curve, it spaces a stream of messages, and times one only beyond the last point.
  MUPI_SETTING(double, picoseconds_per_byte, 100, unit::Bandwidth(), "bandwidth",
               "Of every message; as an option it replaces a curve", .option = "--bandwidth RATE");
  MUPI_SETTING(Duration, send_overhead, {}, unit::Cost(), "send_overhead",
               "The sender's time before a message leaves");
  // A ping-pong hides this, and an exchange does not.
  MUPI_SETTING(Duration, send_tail, {}, unit::Cost(), "send_tail",
               "The sender's time after it has left");
  MUPI_SETTING(double, overhead_picoseconds_per_byte, 0, unit::Bandwidth(), "overhead_bandwidth",
               "Of the sender's work on the bytes, as they leave");
  MUPI_SETTING(Duration, gap, {}, unit::Cost(), "gap", "The least time between a rank's messages");
  MUPI_SETTING(Duration, receive_overhead, {}, unit::Cost(), "receive_overhead",
               "The receiver's time once it is there");
  MUPI_SETTING(std::size_t, eager_limit, std::size_t{64} << 10, unit::Size(), "eager_limit",
               "A larger send waits for its receive", .option = "--eager-limit SIZE");
  // Empty, or in order of size. It is straight between its points, and flat before the first.
  MUPI_SETTING(std::vector<CurvePoint>, curve, {}, unit::Curve(), "curve", "One-way times by size");

  // What a message takes beyond the latency. It is never negative, but on a curve it may fall with
  // size.
  [[nodiscard]] Duration transfer(std::size_t bytes) const {
    if (!curve.empty()) [[unlikely]] {
      return transfer_on_curve(bytes);
    }
    return time_for(bytes, picoseconds_per_byte);
  }
  // The least time after the previous one at which it can arrive. A curve also holds the steps of
  // protocols, which overlap in a stream.
  [[nodiscard]] Duration hold(std::size_t bytes) const {
    return std::min(transfer(bytes), time_for(bytes, picoseconds_per_byte));
  }
  // Of the sender's own clock.
  [[nodiscard]] Duration sender_time(std::size_t bytes) const {
    return send_overhead + send_tail + time_for(bytes, overhead_picoseconds_per_byte);
  }
  // From the start of a send to the end of its posted receive, on an idle level.
  [[nodiscard]] Duration one_way_time(std::size_t bytes) const {
    return send_overhead + latency + transfer(bytes) + receive_overhead;
  }

 private:
  [[nodiscard]] Duration transfer_on_curve(std::size_t bytes) const;
};

}  // namespace mupi

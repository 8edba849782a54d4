// The workers' agreement on the safe time, which the literature calls the LBTS: the lower bound on
// the time stamp of anything that a worker may still receive. Transient packets are counted as in
// Mattern's algorithm.
//
// A packet carries the epoch in which it was sent. Each reduction counts the previous epoch's
// packets that are in flight, and takes the least stamp of the current epoch's. When that count is
// zero, the least horizon is the LBTS, and the next epoch begins. No worker waits for a reduction.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "engine/transport.hpp"

namespace mupi::engine {

class SafeTime {
 public:
  struct Result {
    std::optional<Time> safe;  // None while old packets are in flight. never() if all is done.
    bool stop;
  };

  explicit SafeTime(Transport& transport) : transport_(transport) {}

  // Returns the epoch that the packet must bear.
  unsigned note_sent(Time stamp) {
    ++in_flight_[epoch_];
    // A stamp of Time::never() would let the run end with the packet in flight.
    least_stamp_ = std::min({least_stamp_, stamp, Time::limit()});
    return epoch_;
  }
  void note_received(unsigned epoch) { --in_flight_[epoch]; }

  [[nodiscard]] bool is_reducing() const { return reducing_; }

  // The horizon is the earliest time at which this worker's pending work could reach another.
  void contribute(Time horizon, bool stop) {
    reducing_ = true;
    transport_.start_reduction({.horizon = std::min(horizon, least_stamp_),
                                .in_flight = in_flight_[epoch_ ^ 1U],
                                .stop = stop ? 1 : 0});
  }

  std::optional<Result> test() {
    const std::optional<Ballot> total = reducing_ ? transport_.test_reduction() : std::nullopt;
    if (!total) {
      return std::nullopt;
    }
    reducing_ = false;
    if (total->in_flight != 0) {
      return Result{.safe = std::nullopt, .stop = total->stop != 0};
    }
    epoch_ ^= 1U;
    least_stamp_ = Time::never();
    return Result{.safe = total->horizon, .stop = total->stop != 0};
  }

 private:
  Transport& transport_;
  std::array<std::int64_t, 2> in_flight_{};  // Sent less received, by the parity of the epoch.
  unsigned epoch_ = 0;
  Time least_stamp_ = Time::never();
  bool reducing_ = false;
};

}  // namespace mupi::engine

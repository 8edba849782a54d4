#include "libmupi/network/flat_model.hpp"

namespace mupi::network {
namespace {

// With more than this on its way to one rank, even an eager send waits for the excess to drain.
// Otherwise a rank could send without end, and its clock would never move.
constexpr std::size_t most_buffered_bytes = std::size_t{64} << 20;

}  // namespace

FlatModel::~FlatModel() {
  for (Rank sender = 0; sender < senders_; ++sender) {
    in_flight_[sender].release();
  }
}

SendTimes FlatModel::send(Transfer& message, SendMode mode, Time time) {
  const Level& level = machine_.level(message.from, message.to);
  const IdleCost cost(level, message.bytes, mode);
  const bool is_programs = message.lane == Transfer::program_lane;
  const Rank sender = message.from - engine_.first_local();
  Time departure = time + level.send_overhead;
  if (level.gap != Duration() && is_programs) [[unlikely]] {
    departure = std::max(departure, next_departures_[sender]);
    next_departures_[sender] = departure + level.gap;
  }
  // The sender queues the last hold() of an eager message, and an RTS in place of its data.
  const bool has_data = cost.protocol() != Protocol::rendezvous;
  const Duration hold = cost.hold();
  const Time unhindered = departure + least_time(level) +
                          machine_.noise.message_delay(message.from, message.to, departure) +
                          (has_data ? cost.transfer() - hold : Duration());
  const Time head =
      is_programs ? in_flight_[sender].enqueue(message.to, unhindered, hold, departure + lookahead_)
                  : unhindered;
  Time end = departure;
  if (head != unhindered && mode != SendMode::buffered) {
    end += std::max(head - unhindered - level.transfer(most_buffered_bytes), Duration());
  }
  return {.sender_free = time + level.sender_time(message.bytes),
          .departure = departure,
          .end = end,
          .arrival = has_data ? head + hold : head,
          .protocol = cost.protocol()};
}

}  // namespace mupi::network

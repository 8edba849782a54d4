#include "libmupi/network/flat_model.hpp"

namespace mupi::network {
namespace {

// With more than this on its way to one rank, even an eager send waits for the excess to drain.
// Otherwise a rank could send without end, and its clock would never move.
constexpr std::size_t most_buffered_bytes = std::size_t{64} << 20;

}  // namespace

SendTimes FlatModel::send(Transfer& message, SendMode mode, Time time) {
  const Level& level = machine_.level(message.from, message.to);
  const IdleCost cost(level, message.bytes, mode);
  const auto [departure, sender_free] = depart(level, time);
  const Time unhindered = departure + least_time(level) +
                          machine_.noise.message_delay(message.from, message.to, departure);
  Time head = unhindered;
  if (message.lane == Transfer::program_lane) {
    head = in_flight_[message.from - engine_.first_local()].enqueue(
        message.to, unhindered, cost.transfer(), departure + lookahead_);
  }
  Time end = departure;
  if (head != unhindered && mode != SendMode::buffered) {
    end += std::max(head - unhindered - level.transfer(most_buffered_bytes), Duration());
  }
  return {.sender_free = sender_free,
          .end = end,
          .arrival = cost.protocol() == Protocol::rendezvous ? head : head + cost.transfer(),
          .protocol = cost.protocol()};
}

}  // namespace mupi::network

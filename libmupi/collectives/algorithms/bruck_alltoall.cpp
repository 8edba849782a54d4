// Alltoall of short blocks after Bruck: a block that must go d ranks on moves in each step whose
// bit is set in d. Cost, for n bytes to each rank: at most ceil(log2 p) (a + n b p / 2).

#include <cstdint>

#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives {
namespace {

Step bruck_step(int ranks, const Pieces& data, int round, int rank) {
  const int bit = 1 << round;
  const int runs = ranks / bit;  // Whole ones, of distances that have the bit and lack it in turn.
  const Range moved{0, (runs / 2 * bit) + (runs % 2 == 1 ? ranks % bit : 0)};
  // The blocks are packed and unpacked, and all are turned into place at the start and the end.
  const int turns = (round == 0 ? 1 : 0) + (round + 1 == ceil_log2(ranks) ? 1 : 0);
  return Step{ring_neighbor(rank, bit, ranks), moved, ring_neighbor(rank, -bit, ranks), moved}
      .after_copying((2 * data.bytes(moved)) + (turns * data.bytes()));
}

Task carry_bruck(messages::Schedule& s, const Pieces& out, const Pieces& in) {
  const std::int64_t size = s.size();
  const auto ahead = [&](std::int64_t ranks) { return ring_neighbor(s.rank(), ranks, s.size()); };
  // A block that is bound d ranks on waits where the one from d ranks back will end.
  for (std::int64_t distance = 0; distance < size; ++distance) {
    copy_bytes(out[ahead(distance)], in[ahead(-distance)]);
  }

  const std::size_t each = in[0].size();
  for (int round = 0; round < ceil_log2(s.size()); ++round) {
    const Step step = bruck_step(s.size(), out, round, s.rank());
    const std::int64_t bit = 1 << round;
    const Scratch leaving(out.bytes(step.sent));
    const Scratch coming(out.bytes(step.received));
    std::size_t used = 0;
    for (std::int64_t distance = bit; distance < size; distance = (distance + 1) | bit) {
      copy_bytes(in[ahead(-distance)], leaving.bytes().subspan(used));
      used += each;
    }
    s.charge_copy(step.copied);
    s.send(step.to, leaving.bytes());
    co_await s.receive_now(step.from, coming.bytes());
    used = 0;
    for (std::int64_t distance = bit; distance < size; distance = (distance + 1) | bit) {
      copy_bytes(coming.bytes().subspan(used, each), in[ahead(-distance)]);
      used += each;
    }
  }
}

}  // namespace

extern const Algorithm bruck_alltoall =
    Rounds{.count = [](int ranks, const Pieces& /*data*/) { return ceil_log2(ranks); },
           .step = bruck_step,
           .carrier = carry_bruck};

}  // namespace mupi::collectives

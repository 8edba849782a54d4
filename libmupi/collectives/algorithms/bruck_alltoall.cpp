// Alltoall of short blocks after Bruck: a block that must go d ranks on moves in each step whose
// bit is set in d. Cost, for n bytes to each rank: at most ceil(log2 p) (a + n b p / 2).

#include <cstdint>

#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives {

extern const Algorithm bruck_alltoall = [](messages::Schedule& s, const Pieces& out,
                                           const Pieces& in) -> Task {
  const std::int64_t size = s.size();
  const auto ahead = [&](std::int64_t ranks) { return ring_neighbor(s.rank(), ranks, s.size()); };
  // A block that is bound d ranks on waits where the one from d ranks back will end.
  for (std::int64_t distance = 0; distance < size; ++distance) {
    copy_bytes(out[ahead(distance)], in[ahead(-distance)]);
  }

  const std::size_t each = in[0].size();
  for (std::int64_t step = 1; step < size; step *= 2) {
    const Scratch leaving((size / 2) * each);
    std::size_t used = 0;
    for (std::int64_t distance = step; distance < size; distance = (distance + 1) | step) {
      copy_bytes(in[ahead(-distance)], leaving.bytes().subspan(used));
      used += each;
    }
    const Scratch coming(used);
    s.send(ahead(step), leaving.bytes().first(used));
    co_await s.receive_now(ahead(-step), coming.bytes());
    used = 0;
    for (std::int64_t distance = step; distance < size; distance = (distance + 1) | step) {
      copy_bytes(coming.bytes().subspan(used, each), in[ahead(-distance)]);
      used += each;
    }
  }
};

}  // namespace mupi::collectives

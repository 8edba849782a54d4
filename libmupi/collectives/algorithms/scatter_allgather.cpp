// Bcast of long data as a binomial scatter and then an allgather (van de Geijn).
// Cost: 2 ceil(log2 p) a + 2 n b (p - 1) / p.

#include <algorithm>

#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives {

extern const Algorithm scatter_allgather = [](messages::Schedule& s, const Pieces& send,
                                              const Pieces& receive) -> Task {
  // The pieces are equal, so the last may reach past the data.
  const std::size_t each = (send.bytes() + s.size() - 1) / s.size();
  const Scratch whole(each * s.size());
  const Pieces pieces(whole.data(), Blocks(Buffer::of_bytes(whole.data(), each), s.size()));
  if (s.rank() == s.root()) {
    copy_bytes(send.all(), whole.bytes());
    std::ranges::fill(whole.bytes().subspan(send.bytes()), std::byte{});
  }
  co_await tree_scatter(s, Tree(binomial_tree, s.size(), s.root()), whole.bytes(), pieces[s.rank()],
                        each);
  co_await run_rounds(s, std::get<Rounds>(bruck_allgather), pieces);
  if (s.rank() != s.root()) {
    copy_bytes(whole.bytes().first(receive.bytes()), receive.all());
  }
};

}  // namespace mupi::collectives

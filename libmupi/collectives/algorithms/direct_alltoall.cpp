// Alltoall with one message for each block. The algorithms differ in the order of the peers, in how
// many messages are under way at once, and in whether they send empty blocks. Cost, for n bytes to
// each rank and w messages at once: ceil((p - 1) / w) (a + n b), and the overheads of all messages.

#include "libmupi/collectives/algorithm.hpp"

namespace mupi::collectives {
namespace {

int one_for_each_peer(int ranks, const Pieces& /*data*/) { return ranks - 1; }

Step swap_blocks(const Pieces& data, int round, int rank, int to, int from) {
  return Step{to, {to, 1}, from, {from, 1}}.after_copying(round == 0 ? data.bytes({rank, 1}) : 0);
}

template <int direction>
Step shifted(int ranks, const Pieces& data, int round, int rank) {
  const int ahead = direction * (round + 1);
  return swap_blocks(data, round, rank, ring_neighbor(rank, ahead, ranks),
                     ring_neighbor(rank, -ahead, ranks));
}

Step paired(int /*ranks*/, const Pieces& data, int round, int rank) {
  return swap_blocks(data, round, rank, rank ^ (round + 1), rank ^ (round + 1));
}

constexpr int scattered_window = 32;  // MPIR_CVAR_ALLTOALL_THROTTLE

}  // namespace

extern const Algorithm pairwise_alltoall = Rounds{one_for_each_peer, shifted<1>};
extern const Algorithm sparse_pairwise_alltoall =
    Rounds{.count = one_for_each_peer, .step = shifted<1>, .skips_empty = true};
extern const Algorithm xor_pairwise_alltoall = Rounds{one_for_each_peer, paired};
extern const Algorithm linear_alltoall =
    Rounds{one_for_each_peer, shifted<-1>, Rounds::all_at_once};
extern const Algorithm sparse_linear_alltoall = Rounds{.count = one_for_each_peer,
                                                       .step = shifted<-1>,
                                                       .window = Rounds::all_at_once,
                                                       .skips_empty = true};
extern const Algorithm scattered_alltoall = Rounds{.count = one_for_each_peer,
                                                   .step = shifted<-1>,
                                                   .window = scattered_window,
                                                   .skips_empty = true};

}  // namespace mupi::collectives

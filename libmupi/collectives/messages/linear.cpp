// Gatherv and Scatterv, whose sizes only the root knows, as one message between the root and each
// other rank. Cost: a + n b for the longest block, and the overhead of each of the root's sends.

#include "libmupi/collectives/messages/tasks.hpp"

namespace mupi::collectives::messages {

Task linear_gather(Schedule& s, Bytes own, const Pieces& all, bool in_turn) {
  if (s.remote(0) == 0) {  // On an intracommunicator.
    s.keep(own, all[s.rank()]);
  }
  for (int rank = 0; rank < s.remote_size(); ++rank) {
    if (s.remote(rank) == s.rank()) {
      continue;
    }
    if (!in_turn) {
      s.receive(s.remote(rank), all[rank]);
    } else if (!all[rank].empty()) {
      co_await s.receive_now(rank, all[rank]);
    }
  }
  co_await s.wait();
}

Task linear_scatter(Schedule& s, const Pieces& all, Space own, bool in_turn) {
  for (int rank = 0; rank < s.remote_size(); ++rank) {
    if (s.remote(rank) == s.rank()) {
      copy_bytes(all[rank].first(own.size()), own);
    } else if (!in_turn) {
      s.send(s.remote(rank), all[rank]);
    } else if (!all[rank].empty()) {
      co_await s.send_now(rank, all[rank]);
    }
  }
  co_await s.wait();
}

Task single_send(Schedule& s, int peer, Bytes data) { co_await s.send_now(peer, data); }

Task single_receive(Schedule& s, int peer, Space data) { co_await s.receive_now(peer, data); }

Task nothing() { co_return; }

}  // namespace mupi::collectives::messages

// The points at which the simulator tells observers what a rank does. With no observer, each is one
// test of a null pointer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "engine/time.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {

struct MessageFacts {
  std::uint64_t context;
  Rank from;
  Rank to;
  int tag;
  std::size_t bytes;
};

// Why a rank's clock moves outside MPI.
enum class Passage : std::uint8_t { measured, charged, slept, noise };

// An observer is told of things for as long as it exists, the newest observer first. Each notice is
// about the running rank, at its clock, which no observer may move.
class RankObserver {
 public:
  RankObserver() : next_(std::exchange(first, this)) {}
  RankObserver(const RankObserver&) = delete;
  RankObserver& operator=(const RankObserver&) = delete;
  virtual ~RankObserver() { first = next_; }  // They are services, which end the newest first.

  // The program calls MPI, or a function of libc that we take over. Callbacks make these nest.
  virtual void call_entered(const char* /*call*/, const void* /*return_address*/) {}
  virtual void call_left() {}
  // Only the program's own point-to-point messages.
  virtual void message_sent(const MessageFacts& /*message*/, bool /*waits_for_receive*/) {}
  virtual void message_read(const MessageFacts& /*message*/) {}
  // One of a collective that runs as messages. Its sender need not be the running rank.
  virtual void collective_message_sent(const MessageFacts& /*message*/) {}
  // A collective's duration if no member is late. It counts for this call, or the one that ends it.
  virtual void collective_costs(Duration /*cost*/, bool /*in_this_call*/) {}
  virtual void time_passed(Passage /*why*/, Duration /*length*/) {}
  // What a read or write of MPI-IO has moved, as the file holds it.
  virtual void file_accessed(std::size_t /*bytes*/) {}

  static bool any() { return first != nullptr; }
  template <class Notice>
  [[gnu::always_inline]] static void tell_all(const Notice& notice) {
    for (RankObserver* each = first; each != nullptr; each = each->next_) [[unlikely]] {
      notice(*each);
    }
  }

 private:
  static inline RankObserver* first = nullptr;
  RankObserver* next_;
};

inline void tell_collective_cost(Duration cost, bool in_this_call = true) {
  RankObserver::tell_all([=](RankObserver& each) { each.collective_costs(cost, in_this_call); });
}

inline void tell_passage(Passage why, Duration length) {
  RankObserver::tell_all([=](RankObserver& each) { each.time_passed(why, length); });
}

// Time in the other calls, such as sleep(), is the program's own.
inline bool is_mpi_call(const char* call) { return call[0] == 'M'; }

}  // namespace mupi

// A rank's simulated cores. While more threads compute than there are cores, all get an equal
// share.
#pragma once

#include <compare>
#include <cstdint>

#include "absl/container/btree_set.h"
#include "engine/time.hpp"
#include "libmupi/threads/thread_figures.hpp"

namespace mupi::threads {

class Thread;

// A thread's place in a queue. Of equal times the lower `order` is first.
struct Turn {
  Time time = Time::never();
  std::uint32_t order = 0;
  Thread* thread = nullptr;

  auto operator<=>(const Turn&) const = default;
};

class Cores {
 public:
  Cores(int count, Time now, ThreadFigures& figures)
      : count_(count), now_(now), figures_(figures) {}

  [[nodiscard]] Time now() const { return now_; }
  [[nodiscard]] bool are_idle() const { return computing_.empty(); }
  // Their times are not virtual times, and only give the order.
  [[nodiscard]] const absl::btree_set<Turn>& computing() const { return computing_; }

  // The thread begins to compute now.
  void start(Thread* thread, std::uint32_t order, Duration work);
  // The thread that is done first if no other begins, and when. Some must be computing.
  [[nodiscard]] Turn first() const;
  // No further than first().
  void advance_to(Time time);
  // At its time.
  void remove_first();

 private:
  int count_;
  Time now_;
  Time served_;  // What a thread would have computed so far, if it had never stopped.
  absl::btree_set<Turn> computing_;  // By what that will be when each is done.
  ThreadFigures& figures_;
};

}  // namespace mupi::threads

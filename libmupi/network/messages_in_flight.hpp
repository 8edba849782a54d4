// A sender's record of the last arrival at each destination with a message still in flight, which
// keeps a small message from overtaking a large one: Algorithm 1 of Perumalla and Park.
#pragma once

#include <algorithm>

#include "engine/time.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi::network {

// Zero bytes are an empty record.
class MessagesInFlight {
 public:
  // Queues a message whose head would arrive at `unhindered` on an idle path, and returns when it
  // does. Entries up to `past` are dropped: no message from now on can arrive before it.
  Time enqueue(Rank to, Time unhindered, Duration transfer, Time past) {
    if (others_ == nullptr && (to == first_.to || first_.arrival <= past)) [[likely]] {
      const Time head = std::max(unhindered, first_.arrival);
      first_ = {.to = to, .arrival = head + transfer};
      return head;
    }
    return enqueue_among_others(to, unhindered, transfer, past);
  }
  // Its table runs no destructors.
  void release();

 private:
  struct Entry {
    Rank to = 0;
    Time arrival;
  };
  struct Others;

  Time enqueue_among_others(Rank to, Time unhindered, Duration transfer, Time past);

  Entry first_;
  Others* others_ = nullptr;  // In place of first_, while there are several.
};

}  // namespace mupi::network

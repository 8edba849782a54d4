// The state of a worker's links. A link sends one chunk at a time, in the order in which their
// heads reach it, so its whole queue is the time at which it is next free.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "engine/mapping.hpp"
#include "libmupi/machine/topology.hpp"

namespace mupi::network {

struct Link {
  Time free_at;
  Duration busy;
  double queued_picoseconds = 0;  // Summed over chunks, which can pass the range of a Duration.
  std::uint64_t bytes = 0;
  std::uint64_t chunks = 0;
};

// It has room for every link of the machine, but only those in use take memory.
class Links {
 public:
  explicit Links(std::size_t count) : memory_(count * sizeof(Link), engine::Mapping::Use::sparse) {}

  const Link& operator[](LinkId id) const { return at(id); }
  [[nodiscard]] std::span<const LinkId> used() const { return used_; }

  [[nodiscard]] Duration backlog(LinkId id, Time time) const {
    return std::max(at(id).free_at, time) - time;
  }

  // Queues a chunk that takes so long to send, and returns when it starts. Its waiting counts as
  // queueing from `ready` on.
  Time occupy(LinkId id, Time now, Time ready, Duration length, std::size_t bytes) {
    Link& link = at(id);
    if (link.chunks++ == 0) {
      used_.push_back(id);
    }
    const Time start = std::max(now, link.free_at);
    link.free_at = std::max(start, std::min(start + length, Time::limit()));
    link.busy += link.free_at - start;
    link.queued_picoseconds +=
        static_cast<double>((start - std::min(start, ready)).in_picoseconds());
    link.bytes += bytes;
    return start;
  }

 private:
  [[nodiscard]] Link& at(LinkId id) const { return reinterpret_cast<Link*>(memory_.data())[id]; }

  engine::Mapping memory_;
  std::vector<LinkId> used_;
};

}  // namespace mupi::network

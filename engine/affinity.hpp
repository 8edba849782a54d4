// The real core that the calling thread runs on, and those that it may run on. System calls are
// made directly, because a model may have taken over libc's.
#pragma once

#include <sched.h>

#include <optional>

namespace mupi::engine {

using Core = int;
constexpr Core most_cores = CPU_SETSIZE;

struct Place {
  Core core;
  // The lowest core with the same last-level cache and memory node. A thread that moves within one
  // neighbourhood keeps most of its cached data, and its memory stays near.
  Core neighbourhood;
};

// None where the kernel does not tell.
std::optional<Place> current_place();

// The cores that the thread may run on now. There are none on a host with more than most_cores.
class AllowedCores {
 public:
  AllowedCores();

  [[nodiscard]] int count() const { return CPU_COUNT(&cores_); }
  [[nodiscard]] bool contains(Core core) const { return CPU_ISSET(core, &cores_); }
  // Goes to one of them. The thread is not bound there, so the kernel may move it again.
  void move_to(Core core) const;

 private:
  cpu_set_t cores_{};
};

}  // namespace mupi::engine

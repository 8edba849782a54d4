// What libc and the kernel keep for a process, kept for a rank instead. It appears part by part on
// first use, and the forked children of the rank reach it too.
#pragma once

#include <memory>
#include <span>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/simulation.hpp"
#include "mpi_shim/startup/rank_thread.hpp"

namespace mupi::shim {

class Process final : public RankPart {
 public:
  Process() = default;
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process() override {
    for (Part* part = parts_; part != nullptr;) {
      const std::unique_ptr<Part> owned(std::exchange(part, part->next));
    }
  }

  template <class T>
  [[nodiscard]] T* find() const {
    for (Part* part = parts_; part != nullptr; part = part->next) {
      if (part->type == &type_tag<T>) {
        return &static_cast<Holder<T>*>(part)->value;
      }
    }
    return nullptr;
  }

  template <class T>
  T& part() {
    if (T* found = find<T>()) {
      return *found;
    }
    auto made = std::make_unique<Holder<T>>();
    made->type = &type_tag<T>;
    made->next = std::exchange(parts_, made.get());
    return made.release()->value;
  }

 private:
  struct Part {
    virtual ~Part() = default;
    const void* type = nullptr;
    Part* next = nullptr;
  };
  template <class T>
  struct Holder final : Part {
    T value{};
  };
  template <class T>
  static inline char type_tag = 0;

  Part* parts_ = nullptr;
};

// In a child that a rank has forked: the rank's.
[[gnu::tls_model("initial-exec")]] inline constinit thread_local Process* parent_process = nullptr;
inline constinit bool in_forked_child = false;

// Whether the caller is a rank in its own code, in any of its threads. The simulator calls libc
// too, and gets the real one.
inline bool in_program() {
  return on_rank_thread() && simulation().in_rank() && simulation().locals().call == nullptr;
}
// Or else a child that it has forked.
inline bool in_rank_or_offspring() { return in_program() || parent_process != nullptr; }

inline Process* find_process(Rank rank) {
  const RankState* state = simulation().find_state(rank);
  return state != nullptr ? state->find<Process>() : nullptr;
}

// A rank cannot be parked while it runs on a signal's stack or a coroutine's.
inline bool is_on_rank_stack() {
  const std::span<std::byte> stack = simulation().running_stack();
  const auto* frame = static_cast<std::byte*>(__builtin_frame_address(0));
  return frame > stack.data() && frame < stack.data() + stack.size();
}

// The caller's part, made if need be. Null if the caller does not belong to a rank.
template <class T>
T* own_part() {
  Process* process = in_program() ? &simulation().state().part<Process>() : parent_process;
  return process != nullptr ? &process->part<T>() : nullptr;
}

// The same, but null if it has not been made.
template <class T>
T* find_own_part() {
  const Process* process = in_program() ? find_process(simulation().rank()) : parent_process;
  return process != nullptr ? process->find<T>() : nullptr;
}

}  // namespace mupi::shim

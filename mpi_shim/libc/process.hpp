// What libc and the kernel keep for a process, kept for a rank instead. It appears part by part on
// first use, and the threads and forked children of the rank reach it too.
#pragma once

#include <atomic>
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
    Part* head = parts_;
    while (find<T>() == nullptr) {
      auto made = std::make_unique<Holder<T>>();
      made->type = &type_tag<T>;
      made->next = head;
      if (parts_.compare_exchange_strong(head, made.get())) {
        return made.release()->value;
      }
    }
    return *find<T>();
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

  std::atomic<Part*> parts_ = nullptr;
};

// In a thread that a rank has started, or a child that it has forked: the rank's.
[[gnu::tls_model("initial-exec")]] inline constinit thread_local Process* parent_process = nullptr;
inline constinit bool in_forked_child = false;
// In such a child: whether this thread was the rank's own.
[[gnu::tls_model("initial-exec")]] inline constinit thread_local bool was_rank_thread = false;

// Whether the caller is a rank in its own code. The simulator calls libc too, and gets the real
// one.
inline bool in_program() {
  return on_rank_thread() && simulation().in_rank() && simulation().locals().call == nullptr;
}
// Or else one of its threads.
inline bool in_program_or_thread() {
  return in_program() || (parent_process != nullptr && !in_forked_child);
}
// Or else a child that it has forked.
inline bool in_rank_or_offspring() { return in_program() || parent_process != nullptr; }

inline Process* find_process(Rank rank) {
  const RankState* state = simulation().find_state(rank);
  return state != nullptr ? state->find<Process>() : nullptr;
}

// A rank cannot be parked while it runs on a signal's stack or a coroutine's.
inline bool is_on_rank_stack() {
  const std::span<std::byte> stack = simulation().fibers().memory().stack();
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

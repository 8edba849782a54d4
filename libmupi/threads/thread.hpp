// One thread of a rank, as its scheduler keeps it.
#pragma once

#include <cstdint>
#include <limits>

#include "engine/context_switch.hpp"
#include "engine/thread_space.hpp"
#include "libmupi/rank_locals.hpp"
#include "libmupi/rank_threads.hpp"
#include "libmupi/threads/cores.hpp"

namespace mupi::threads {

class Thread {
 public:
  // The main thread, which has the rank's own stack and thread-local storage.
  Thread() : pointer_(engine::thread_pointer()) {}
  // The others are numbered from 1. Throws std::bad_alloc.
  Thread(std::uint32_t number, std::size_t stack_bytes)
      : number_(number), space_(stack_bytes, id_of(number)), pointer_(space_.pointer()) {}
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;
  virtual ~Thread() = default;

  // Beyond the ids of the host's threads and of the ranks.
  static std::int32_t id_of(std::uint32_t number) {
    constexpr std::uint32_t first = 1U << 29;
    return static_cast<std::int32_t>(first + (number % first));
  }

  [[nodiscard]] std::uint32_t number() const { return number_; }
  [[nodiscard]] const engine::ThreadSpace& space() const { return space_; }
  [[nodiscard]] void* pointer() const { return pointer_; }
  [[nodiscard]] bool has_ended() const { return has_ended_; }
  [[nodiscard]] Duration cpu_time() const { return cpu_time_; }

 private:
  friend class Scheduler;

  // What it waits for from other ranks.
  struct Condition {
    RankThreads::Earliest earliest;
    bool final;
    Time deadline;
    Time known = Time::never();
  };

  // The thread's life, which ends in Scheduler::end_running().
  virtual void run() {}
  // Each time that its turn has come, on its own stack.
  virtual void resumed() {}

  // Of threads with equal clocks a spinning one looks first. The main thread is last, so that a
  // team has gone to sleep by the time that it calls MPI.
  [[nodiscard]] std::uint32_t order() const {
    constexpr std::uint32_t half = std::numeric_limits<std::uint32_t>::max() / 2;
    return ((number_ - 1) & half) + (is_spinning_ ? 0 : half + 1);
  }

  std::uint32_t number_ = 0;
  engine::ThreadSpace space_;
  void* pointer_;
  engine::Context context_ = nullptr;
  RankLocals locals_;  // While it is not running. Only some of them are a thread's own.
  Duration cpu_time_;
  Duration work_;                     // Since it last had its turn.
  std::uint64_t measured_burst_ = 0;  // Counts those of the rank; zero unless `work_` holds one.

  Turn turn_;                      // Its place among the ready threads, if it has one.
  const void* address_ = nullptr;  // At which it waits to be woken.
  Condition* condition_ = nullptr;
  bool was_woken_ = false;
  bool has_ended_ = false;

  bool is_spinning_ = false;
  Time waiting_since_;  // In a loop that spins, or that polls under a lock.
  std::uint32_t calls_in_no_time_ = 0;
  Time last_call_;
};

}  // namespace mupi::threads

// The threads of a rank as the program sees them. They are user-level threads, which
// libmupi/threads/ schedules, so the shim takes over each function of libc that could wait for one.
#pragma once

#include <cstdint>
#include <map>

#include "libmupi/threads/schedulers.hpp"
#include "mpi_shim/libc/process.hpp"

namespace mupi::shim {

class ProgramThread final : public threads::Thread {
 public:
  using Routine = void* (*)(void*);
  using Thread::Thread;

  Routine routine = nullptr;
  void* value = nullptr;  // Its argument, and later its result.
  unsigned float_modes = 0;
  std::uint64_t blocked_signals = 0;  // The main thread's are in the kernel.
  bool is_detached = false;
  bool is_cancelled = false;
  bool ignores_cancel = false;
  std::size_t known_objects = 0;  // Of the program's, whose thread-local variables it has set up.

  void resumed() override;

 private:
  void run() override;
};

// Null unless the caller is a rank in its own code, and has started a thread.
inline threads::Scheduler* own_scheduler() {
  return in_program() ? threads::find_scheduler(simulation()) : nullptr;
}
// For a rank, and inside a call.
threads::Scheduler& require_scheduler();

inline ProgramThread& running_thread(const threads::Scheduler& scheduler) {
  return static_cast<ProgramThread&>(scheduler.running());
}
// The caller, if it is a rank's thread other than the main one.
inline ProgramThread* own_side_thread() {
  const threads::Scheduler* scheduler = own_scheduler();
  return scheduler != nullptr && &scheduler->running() != &scheduler->main()
             ? &running_thread(*scheduler)
             : nullptr;
}
// The same for any thread of the caller's rank.
ProgramThread* find_side_thread(pthread_t handle);

// Calls the routine of a thread, and so marks the outermost frame of the program's.
void* call_thread_routine(ProgramThread& thread);
// These two are for a thread in its own code, and need not return.
[[noreturn]] void end_side_thread(ProgramThread& thread, void* result);
void act_on_cancel();

// A part of the rank's that each of its threads has for itself, and must erase as it ends.
template <class T>
using ByThread = std::map<const void*, T>;

// While one lives, thread-local variables are the main thread's. No thread may switch meanwhile.
class MainThreadStorage {
 public:
  MainThreadStorage();
  MainThreadStorage(const MainThreadStorage&) = delete;
  MainThreadStorage& operator=(const MainThreadStorage&) = delete;
  ~MainThreadStorage();

 private:
  ProgramThread* thread_ = nullptr;
};

// In place of a CallScope, for a call that must not first wait for the thread's turn, and that is
// not shown to observers.
class QuietCall {
 public:
  enum class Burst : std::uint8_t { charged, free };

  QuietCall(const char* call, Burst burst);
  QuietCall(const QuietCall&) = delete;
  QuietCall& operator=(const QuietCall&) = delete;
  ~QuietCall();
};

}  // namespace mupi::shim

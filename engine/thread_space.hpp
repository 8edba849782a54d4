// A stack and thread-local storage for a user-level thread of the simulated program. To libc it
// looks like a kernel thread, but it takes no process id, and the two take no mapping of their own.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace mupi::engine {

// The address through which a thread finds its thread-local storage. It is also its pthread_t.
inline void* thread_pointer() { return __builtin_thread_pointer(); }
void set_thread_pointer(void* pointer);

class ThreadSpace {
 public:
  static constexpr std::size_t guard_bytes = std::size_t{64} << 10;

  ThreadSpace() = default;
  // libc's locks know the thread by `id`. Throws std::bad_alloc.
  ThreadSpace(std::size_t stack_bytes, std::int32_t id);
  ThreadSpace(const ThreadSpace&) = delete;
  ThreadSpace& operator=(const ThreadSpace&) = delete;
  // The space is kept for a later thread, so its own thread may run on until one is made.
  ~ThreadSpace();

  [[nodiscard]] std::span<std::byte> stack() const { return stack_; }
  [[nodiscard]] std::byte* pointer() const { return pointer_; }
  // Then its thread-local variables are as the last thread left them. That suits the allocator's
  // caches, and the others are the caller's to reset.
  [[nodiscard]] bool is_reused() const { return is_reused_; }

 private:
  std::span<std::byte> stack_;
  std::byte* pointer_ = nullptr;
  bool is_reused_ = false;
};

}  // namespace mupi::engine

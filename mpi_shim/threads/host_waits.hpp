// A thread that blocked in the kernel would hold up the others of its rank, one of which may be the
// very one that it waits for. So while they are active, it polls.
#pragma once

#include <sys/types.h>

#include <string_view>

#include "absl/functional/function_ref.h"
#include "libmupi/threads/scheduler.hpp"

namespace mupi::shim {

class HostWait {
 public:
  explicit HostWait(threads::Scheduler& scheduler) : scheduler_(scheduler) {}

  // Inside a call: passes the time until the next look, or until it is woken at the address.
  void pause(const void* address, Time deadline);

 private:
  threads::Scheduler& scheduler_;
  Duration waited_;
};

// For any caller of a function that blocks in the kernel. Returns when `is_ready`, or when that
// function can hold up no other thread. False if the seconds, which are then used up, ran out.
bool await_host(const char* call, absl::FunctionRef<bool()> is_ready, double& seconds);
void await_host(const char* call, absl::FunctionRef<bool()> is_ready);
// The events are those of poll().
void await_descriptor(const char* call, int descriptor, short events);

// As write(), which may have to wait for another thread to read.
ssize_t write_among_threads(int descriptor, std::string_view text);

// Whether the caller is a thread whose blocking would hold up another.
bool holds_up_threads();

}  // namespace mupi::shim

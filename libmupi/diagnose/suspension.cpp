#include "libmupi/diagnose/suspension.hpp"

#include <dlfcn.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>

#include "libmupi/simulation.hpp"
#include "libmupi/symbols/stack_walk.hpp"

namespace mupi {
namespace {

// The shim's own functions of these names pass their callers on, and leave no frame.
std::uintptr_t real_entry(const char* name) {
  return reinterpret_cast<std::uintptr_t>(dlsym(RTLD_NEXT, name));
}
const std::array allocator_entries{real_entry("malloc"), real_entry("calloc"),
                                   real_entry("realloc"), real_entry("free"),
                                   real_entry("posix_memalign")};

}  // namespace

void suspend_running_rank(Simulation& simulation) {
  for (;;) {
    simulation.block();
  }
}

int suspending_signal() { return SIGRTMAX - 1; }

CodeOwner interrupted_code(Simulation& simulation) {
  // The scheduler has a stack of its own, and so may a signal handler or coroutine of the program.
  const std::span<std::byte> stack = simulation.running_stack();
  const auto* here = static_cast<const std::byte*>(__builtin_frame_address(0));
  if (here < stack.data() || here >= stack.data() + stack.size() || !simulation.in_rank() ||
      simulation.locals().call != nullptr) {
    return CodeOwner::nobody;
  }
  Backtrace walk;
  walk.capture();
  const auto frame = std::ranges::find_if(walk.frames(), &StackFrame::interrupted);
  return frame != walk.frames().end() ? find_loaded_code(frame->address).owner : CodeOwner::nobody;
}

bool interrupted_the_allocator() {
  Backtrace walk;
  walk.capture();
  return std::ranges::find_first_of(walk.frames(), allocator_entries, {}, &StackFrame::function) !=
         walk.frames().end();
}

void abandon_signal_handler(void* context) {
  syscall(SYS_rt_sigprocmask, SIG_SETMASK, &static_cast<ucontext_t*>(context)->uc_sigmask, nullptr,
          NSIG / 8);
}

}  // namespace mupi

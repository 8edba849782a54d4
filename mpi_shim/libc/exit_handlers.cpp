#include "mpi_shim/libc/exit_handlers.hpp"

#include <unistd.h>

#include <cstdlib>
#include <vector>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/startup/rank_life.hpp"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {
namespace {

struct ExitHandler {
  void (*function)(void* argument) = nullptr;
  void (*with_status)(int status, void* argument) = nullptr;
  void* argument = nullptr;
};

struct ExitHandlers {
  std::vector<ExitHandler> normal;
  ByThread<std::vector<ExitHandler>> of_thread;
  std::vector<ExitHandler> quick;
};

// A handler may add others, or call exit() again.
void run_handlers(std::vector<ExitHandler>& handlers, int status) {
  while (!handlers.empty()) {
    const ExitHandler handler = handlers.back();
    handlers.pop_back();
    if (handler.with_status != nullptr) {
      handler.with_status(status, handler.argument);
    } else {
      handler.function(handler.argument);
    }
  }
}

// A shared library that makes a static object while a rank runs makes it for all ranks.
ExitHandlers* handlers_for(const void* owner) {
  return program != nullptr && !program->objects.is_shared(owner) ? own_part<ExitHandlers>()
                                                                  : nullptr;
}

// exit() may come from a callback that an MPI call made without leaving the simulator.
bool belongs_to_rank() {
  if (on_rank_thread() && simulation().in_rank() && simulation().locals().call != nullptr) {
    simulation().locals().call = nullptr;
    simulation().service<ComputeClock>().start();
  }
  return in_rank_or_offspring();
}

bool is_catching_exits = false;

// err(), error() and argp call libc's own exit(), which runs the real handlers, the newest first.
// So the newest is always this one, which keeps a rank from reaching the others.
void end_only_the_rank(int status, void* /*unused*/) {
  if (belongs_to_rank()) {
    catch_exits_within_libc();
    exit_program(status);
  }
}

}  // namespace

void catch_exits_within_libc() {
  is_catching_exits = true;
  next<::on_exit>("on_exit")(end_only_the_rank, nullptr);
}

void run_thread_exit_handlers() {
  auto* handlers = find_own_part<ExitHandlers>();
  if (handlers != nullptr && handlers->of_thread.contains(engine::thread_pointer())) {
    run_handlers(handlers->of_thread[engine::thread_pointer()], 0);
    handlers->of_thread.erase(engine::thread_pointer());
  }
}

void run_exit_handlers(int status) {
  run_thread_exit_handlers();
  if (auto* handlers = find_own_part<ExitHandlers>()) {
    run_handlers(handlers->normal, status);
  }
}

#pragma GCC visibility push(default)
extern "C" {

int __cxa_atexit(void (*function)(void*), void* argument, void* owner) noexcept {
  if (ExitHandlers* handlers = handlers_for(owner)) {
    handlers->normal.push_back({.function = function, .argument = argument});
    return 0;
  }
  const int result = next<__cxa_atexit>("__cxa_atexit")(function, argument, owner);
  if (is_catching_exits) {
    catch_exits_within_libc();
  }
  return result;
}

int __cxa_thread_atexit_impl(void (*function)(void*), void* argument, void* owner) noexcept {
  if (ExitHandlers* handlers = in_program() ? handlers_for(owner) : nullptr) {
    handlers->of_thread[engine::thread_pointer()].push_back(
        {.function = function, .argument = argument});
    return 0;
  }
  return next<__cxa_thread_atexit_impl>("__cxa_thread_atexit_impl")(function, argument, owner);
}

int __cxa_at_quick_exit(void (*function)(void*), void* owner) noexcept {
  if (ExitHandlers* handlers = handlers_for(owner)) {
    handlers->quick.push_back({.function = function});
    return 0;
  }
  return next<__cxa_at_quick_exit>("__cxa_at_quick_exit")(function, owner);
}

int on_exit(void (*function)(int, void*), void* argument) noexcept {
  if (auto* handlers = own_part<ExitHandlers>()) {
    handlers->normal.push_back({.with_status = function, .argument = argument});
    return 0;
  }
  return next<::on_exit>("on_exit")(function, argument);
}

// An object's last destructor calls this. In a rank, exit() has run the handlers by then.
void __cxa_finalize(void* owner) {
  if (!in_program()) {
    next<__cxa_finalize>("__cxa_finalize")(owner);
  }
}

void exit(int status) noexcept {
  if (belongs_to_rank()) {
    exit_program(status);
  }
  next<exit>("exit")(status);
  __builtin_unreachable();
}

void _exit(int status) {
  if (belongs_to_rank()) {
    exit_program_at_once(status);
  }
  next<_exit>("_exit")(status);
  __builtin_unreachable();
}

void _Exit(int status) noexcept { _exit(status); }

void quick_exit(int status) noexcept {
  if (belongs_to_rank()) {
    run_handlers(own_part<ExitHandlers>()->quick, status);
    exit_program_at_once(status);
  }
  next<quick_exit>("quick_exit")(status);
  __builtin_unreachable();
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

#include "mpi_shim/libc/children.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#if __GLIBC_PREREQ(2, 39)
extern "C" {
#include <sys/pidfd.h>
}
#endif

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <list>
#include <vector>

#include "libmupi/process/output.hpp"
#include "mpi_shim/libc/cycle_counter.hpp"
#include "mpi_shim/libc/descriptors.hpp"
#include "mpi_shim/libc/environment.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/open_streams.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/signals.hpp"
#include "mpi_shim/libc/stream_buffering.hpp"
#include "mpi_shim/startup/passing_through.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/threads/host_waits.hpp"

namespace mupi::shim {
namespace {

// While it lives until started(), descriptors 1 and 2 lead to files in memory, for a new child to
// inherit. Those that the rank has redirected stay as they are.
class Child {
 public:
  Child() {
    add_job_variables();
    for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
      const std::optional<Stream> stream = captured_stream(descriptor);
      const int file = stream ? checked_for_limit(memfd_create("mupi-child", MFD_CLOEXEC)) : -1;
      if (file >= 0) {
        syscall(SYS_fcntl, file, F_SETFL, O_APPEND);
        captures_.push_back(
            {descriptor, *stream, file, syscall(SYS_fcntl, descriptor, F_DUPFD_CLOEXEC, 3)});
        syscall(SYS_dup3, file, descriptor, 0);
      }
    }
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    const OwnWork uncharged;
    for (const Capture& capture : captures_) {
      syscall(SYS_close, capture.file);
    }
  }

  void started() const {
    const int error = errno;
    for (const Capture& capture : captures_) {
      syscall(SYS_dup3, capture.original, capture.descriptor, 0);
      syscall(SYS_close, capture.original);
    }
    errno = error;
  }

  void collect() {
    const ProgramCall call("write");
    const int error = errno;
    std::vector<char> text(std::size_t{16} << 10);
    for (Capture& capture : captures_) {
      for (ssize_t got = 0;
           (got = pread(capture.file, text.data(), text.size(), capture.taken)) > 0;
           capture.taken += got) {
        simulation().service<Output>().write(capture.stream,
                                             {text.data(), static_cast<std::size_t>(got)});
      }
    }
    errno = error;
  }

  pid_t process = 0;
  FILE* pipe = nullptr;

 private:
  struct Capture {
    int descriptor;
    Stream stream;
    int file;
    long original;
    off_t taken = 0;
  };
  std::vector<Capture> captures_;
};

using Children = std::list<Child>;

template <class Predicate>
void retire_children(Predicate has_ended) {
  if (auto* children = in_program() ? find_own_part<Children>() : nullptr) {
    children->remove_if([&](Child& child) {
      const bool ended = has_ended(child);
      if (ended) {
        child.collect();
      }
      return ended;
    });
  }
}

Child& add_child() {
  const OwnWork uncharged;
  release_held_output();
  return own_part<Children>()->emplace_back();
}

// `start` is left to the rank: it may wait, and a signal's handler may never return to it.
template <class Start>
Child& start_child(Start start) {
  Child& child = add_child();
  const HostCycleCounter untrapped;
  start(child);
  if (!in_forked_child) {
    const OwnWork uncharged;
    child.started();
  }
  return child;
}

void retire_child(const Child& ended) {
  retire_children([&ended](const Child& child) { return &child == &ended; });
}

// The same library's handlers would otherwise be registered once for each rank.
struct ForkHandlers {
  void (*prepare)();
  void (*in_parent)();
  void (*in_child)();
};

void run_fork_handlers(void (*ForkHandlers::*which)()) {
  std::vector<ForkHandlers> all = *own_part<std::vector<ForkHandlers>>();
  if (which == &ForkHandlers::prepare) {
    std::ranges::reverse(all);
  }
  for (const ForkHandlers& handlers : all) {
    if (handlers.*which != nullptr) {
      (handlers.*which)();
    }
  }
}

// This copies the page tables of all the worker's ranks.
pid_t fork_rank() {
  const OwnWork uncharged;
  const Child& child = start_child([](Child& made) {
    const ListedStreams listed;
    simulation().fibers().memory().prepare_for_fork();
    made.process = next<::fork>("fork")();
    if (made.process == 0) {
      parent_process = in_program() ? find_process(simulation().rank()) : parent_process;
      thread_runs_ranks = false;
      in_forked_child = true;
      install_rank_signal_actions();
    }
  });
  const pid_t process = child.process;
  if (process < 0) {
    retire_child(child);
  }
  return process;
}

template <class Spawn>
int spawn_child(pid_t* process, Spawn spawn) {
  if (!in_program()) {
    return spawn(process);
  }
  int error = 0;
  const Child& child = start_child([&](Child& made) { error = spawn(&made.process); });
  if (error != 0) {
    retire_child(child);
  } else if (process != nullptr) {
    *process = child.process;
  }
  return error;
}

#if __GLIBC_PREREQ(2, 39)
template <auto& Spawn>
int spawn_with_descriptor(const char* name, int* descriptor, const char* path,
                          const posix_spawn_file_actions_t* actions,
                          const posix_spawnattr_t* settings, char* const* argv,
                          char* const* variables) {
  pid_t process = 0;
  return spawn_child(&process, [&](pid_t* made) {
    const int error = next<Spawn>(name)(descriptor, path, actions, settings, argv,
                                        PassedEnvironment(variables).get());
    *made = error == 0 ? pidfd_getpid(*descriptor) : 0;
    return error;
  });
}
#endif

// The kernel would give this rank any rank's child.
pid_t wait_for_own_child(int* status, int options) {
  for (;;) {
    pid_t result = -1;
    errno = ECHILD;
    for (const Child& child : *own_part<Children>()) {
      if (child.process > 0 && result <= 0) {
        result =
            std::max(result, next<::waitpid>("waitpid")(child.process, status, options | WNOHANG));
      }
    }
    if (result != 0 || (options & WNOHANG) != 0) {
      return result;
    }
    const timespec pause{.tv_sec = 0, .tv_nsec = 200'000};
    syscall(SYS_nanosleep, &pause, nullptr);
  }
}

}  // namespace

void collect_children_output() {
  retire_children([](const Child& /*child*/) { return true; });
}

#pragma GCC visibility push(default)
extern "C" {

int system(const char* command) {
  if (!in_program() || command == nullptr) {
    return next<system>("system")(command);
  }
  int status = 0;
  Child& child = start_child([&](Child& /*made*/) { status = next<system>("system")(command); });
  if (std::string_view(command).find('&') != std::string_view::npos) {
    child.collect();  // It may have left a job in the background.
  } else {
    retire_child(child);
  }
  return status;
}

FILE* popen(const char* command, const char* mode) {
  if (!in_program()) {
    return next<popen>("popen")(command, mode);
  }
  const Child& child = start_child([&](Child& made) {
    made.pipe = owned_by_rank(next<popen>("popen")(command, mode), AtExit::flush);
  });
  FILE* pipe = child.pipe;
  if (pipe == nullptr) {
    retire_child(child);
  }
  return pipe;
}

int pclose(FILE* pipe) {
  const auto key = reinterpret_cast<std::uintptr_t>(pipe);
  disown(pipe);
  const int status = next<pclose>("pclose")(pipe);
  retire_children(
      [key](const Child& child) { return reinterpret_cast<std::uintptr_t>(child.pipe) == key; });
  return status;
}

int __register_atfork(void (*prepare)(), void (*in_parent)(), void (*in_child)(), void* owner) {
  if (in_program() && !program->objects.is_shared(owner)) {
    own_part<std::vector<ForkHandlers>>()->push_back({prepare, in_parent, in_child});
    return 0;
  }
  return next<__register_atfork>("__register_atfork")(prepare, in_parent, in_child, owner);
}

pid_t fork() noexcept {
  if (!in_rank_or_offspring()) {
    return next<::fork>("fork")();
  }
  run_fork_handlers(&ForkHandlers::prepare);
  const pid_t process = in_forked_child ? next<::fork>("fork")() : fork_rank();
  run_fork_handlers(process == 0 ? &ForkHandlers::in_child : &ForkHandlers::in_parent);
  return process;
}

// A child that shared our memory would pass for the rank in all that it does before exec.
pid_t vfork() noexcept { return in_program() ? fork_rank() : next<::fork>("fork")(); }

int posix_spawn(pid_t* process, const char* path, const posix_spawn_file_actions_t* actions,
                const posix_spawnattr_t* settings, char* const argv[], char* const variables[]) {
  return spawn_child(process, [&](pid_t* made) {
    return next<posix_spawn>("posix_spawn")(made, path, actions, settings, argv,
                                            PassedEnvironment(variables).get());
  });
}

int posix_spawnp(pid_t* process, const char* name, const posix_spawn_file_actions_t* actions,
                 const posix_spawnattr_t* settings, char* const argv[], char* const variables[]) {
  return spawn_child(process, [&](pid_t* made) {
    return next<posix_spawnp>("posix_spawnp")(made, name, actions, settings, argv,
                                              PassedEnvironment(variables).get());
  });
}

#if __GLIBC_PREREQ(2, 39)
int pidfd_spawn(int* descriptor, const char* path, const posix_spawn_file_actions_t* actions,
                const posix_spawnattr_t* settings, char* const argv[], char* const variables[]) {
  return spawn_with_descriptor<pidfd_spawn>("pidfd_spawn", descriptor, path, actions, settings,
                                            argv, variables);
}

int pidfd_spawnp(int* descriptor, const char* name, const posix_spawn_file_actions_t* actions,
                 const posix_spawnattr_t* settings, char* const argv[], char* const variables[]) {
  return spawn_with_descriptor<pidfd_spawnp>("pidfd_spawnp", descriptor, name, actions, settings,
                                             argv, variables);
}
#endif

pid_t waitpid(pid_t process, int* status, int options) {
  if ((options & WNOHANG) == 0) {
    pid_t ended = 0;
    await_host("waitpid",
               [&] { return (ended = waitpid(process, status, options | WNOHANG)) != 0; });
    if (ended > 0) {
      return ended;
    }
  }
  const pid_t result = process == -1 && in_program()
                           ? wait_for_own_child(status, options)
                           : next<::waitpid>("waitpid")(process, status, options);
  if (result > 0 && (options & (WUNTRACED | WCONTINUED)) == 0) {
    retire_children([result](const Child& child) { return child.process == result; });
  }
  return result;
}

pid_t wait(int* status) { return waitpid(-1, status, 0); }

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

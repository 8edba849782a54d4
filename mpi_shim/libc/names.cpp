#undef _FORTIFY_SOURCE
#include "mpi_shim/libc/names.hpp"

#include <sched.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>

#include "libmupi/process/identity.hpp"
#include "libmupi/process/workers.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/pending_signals.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {

bool is_own_process_id(pid_t process) {
  return in_program() && process == process_id_of(simulation().rank());
}

bool is_own_thread_id(pid_t thread) {
  return is_own_process_id(thread) || (in_program() && thread > threads::Thread::id_of(0));
}

namespace {

// For a function that takes zero for the calling process.
template <auto& Function>
auto on_real_process(const char* name, pid_t process, auto... rest) {
  return next<Function>(name)(is_own_process_id(process) ? 0 : process, rest...);
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

pid_t getpid() noexcept {
  return in_program() ? process_id_of(simulation().rank()) : next<getpid>("getpid")();
}

pid_t getppid() noexcept { return in_program() ? process_id_of(-1) : next<getppid>("getppid")(); }

pid_t gettid() noexcept {
  if (const ProgramThread* thread = own_side_thread()) {
    return threads::Thread::id_of(thread->number());
  }
  return in_program() ? getpid() : next<gettid>("gettid")();
}

int kill(pid_t process, int signal) noexcept {
  return is_own_process_id(process) ? raise(signal) : next<kill>("kill")(process, signal);
}

int tgkill(pid_t process, pid_t thread, int signal) {
  if (is_own_thread_id(thread)) {
    return raise(signal);
  }
  const auto real = [](pid_t id) { return is_own_process_id(id) ? host_process_id() : id; };
  return next<tgkill>("tgkill")(real(process), real(thread), signal);
}

int sigqueue(pid_t process, int signal, sigval value) noexcept {
  if (!is_own_process_id(process) || !in_program()) {
    return next<::sigqueue>("sigqueue")(process, signal, value);
  }
  siginfo_t sent{};
  sent.si_signo = signal;
  sent.si_code = SI_QUEUE;
  sent.si_value = value;
  if (signal != 0) {
    add_pending_signal(sent);
    deliver_signals();
  }
  return 0;
}

int sched_getscheduler(pid_t process) noexcept {
  return on_real_process<::sched_getscheduler>("sched_getscheduler", process);
}
int sched_getparam(pid_t process, sched_param* settings) noexcept {
  return on_real_process<::sched_getparam>("sched_getparam", process, settings);
}
#if __GLIBC_PREREQ(2, 41)
int sched_getattr(pid_t process, sched_attr* settings, unsigned size, unsigned flags) noexcept {
  return on_real_process<::sched_getattr>("sched_getattr", process, settings, size, flags);
}
#endif
pid_t getpgid(pid_t process) noexcept { return on_real_process<::getpgid>("getpgid", process); }
pid_t getsid(pid_t process) noexcept { return on_real_process<::getsid>("getsid", process); }

int getpriority(int kind, id_t owner) noexcept {
  return next<::getpriority>("getpriority")(
      kind, kind == PRIO_PROCESS && is_own_process_id(static_cast<pid_t>(owner)) ? 0 : owner);
}

int gethostname(char* name, std::size_t size) noexcept {
  if (!in_rank_or_offspring()) {
    return next<gethostname>("gethostname")(name, size);
  }
  const std::string host = host_name_of(simulation().machine(), simulation().rank());
  std::memcpy(name, host.c_str(), std::min(size, host.size() + 1));
  if (size <= host.size()) {
    errno = ENAMETOOLONG;
    return -1;
  }
  return 0;
}

int __gethostname_chk(char* name, std::size_t size, std::size_t room) noexcept {
  return size <= room ? gethostname(name, size)
                      : next<__gethostname_chk>("__gethostname_chk")(name, size, room);
}

int uname(utsname* system) noexcept {
  const int result = next<uname>("uname")(system);
  return result == 0 && in_rank_or_offspring()
             ? gethostname(system->nodename, sizeof(system->nodename))
             : result;
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

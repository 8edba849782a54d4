// A rank's process id and host name are those of the simulated job.
#undef _FORTIFY_SOURCE

#include <sched.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <cstring>

#include "libmupi/process/identity.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"

namespace mupi::shim {
namespace {

bool is_own_process_id(pid_t process) {
  return in_program_or_thread() && process == process_id_of(simulation().rank());
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

pid_t getpid() noexcept {
  return in_program_or_thread() ? process_id_of(simulation().rank()) : next<getpid>("getpid")();
}

pid_t getppid() noexcept {
  return in_program_or_thread() ? process_id_of(-1) : next<getppid>("getppid")();
}

int kill(pid_t process, int signal) noexcept {
  return is_own_process_id(process) ? raise(signal) : next<kill>("kill")(process, signal);
}

int sched_getaffinity(pid_t process, std::size_t size, cpu_set_t* cores) noexcept {
  return next<sched_getaffinity>("sched_getaffinity")(is_own_process_id(process) ? 0 : process,
                                                      size, cores);
}

int sched_setaffinity(pid_t process, std::size_t size, const cpu_set_t* cores) noexcept {
  return next<sched_setaffinity>("sched_setaffinity")(is_own_process_id(process) ? 0 : process,
                                                      size, cores);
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

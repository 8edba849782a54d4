// A rank sees its simulated cores, numbered from zero, whatever the host has. It cannot bind its
// threads to some of them, and such a request changes nothing.
#include <pthread.h>
#include <sched.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <cerrno>
#include <climits>

#include "mpi_shim/libc/names.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/threads/program_thread.hpp"

namespace mupi::shim {
namespace {

int own_cores() { return simulation().config().cores_per_rank(); }

int fill_core_set(std::size_t size, cpu_set_t* cores) {
  if (size * CHAR_BIT < static_cast<std::size_t>(own_cores())) {
    return EINVAL;
  }
  CPU_ZERO_S(size, cores);
  for (int core = 0; core < own_cores(); ++core) {
    CPU_SET_S(core, size, cores);
  }
  return 0;
}

bool names_own_thread(pid_t id) { return id == 0 ? in_program() : is_own_thread_id(id); }

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

long sysconf(int name) noexcept {
  return (name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF) && in_program()
             ? own_cores()
             : next<::sysconf>("sysconf")(name);
}

long __sysconf(int name) noexcept { return sysconf(name); }

int get_nprocs() noexcept {
  return in_program() ? own_cores() : next<::get_nprocs>("get_nprocs")();
}

int get_nprocs_conf() noexcept {
  return in_program() ? own_cores() : next<::get_nprocs_conf>("get_nprocs_conf")();
}

int sched_getcpu() noexcept {
  if (!in_program()) {
    return next<::sched_getcpu>("sched_getcpu")();
  }
  const ProgramThread* thread = own_side_thread();
  return thread != nullptr ? static_cast<int>(thread->number() % own_cores()) : 0;
}

int sched_getaffinity(pid_t id, std::size_t size, cpu_set_t* cores) noexcept {
  if (!names_own_thread(id)) {
    return next<::sched_getaffinity>("sched_getaffinity")(id, size, cores);
  }
  const int error = fill_core_set(size, cores);
  errno = error != 0 ? error : errno;
  return error != 0 ? -1 : 0;
}

int sched_setaffinity(pid_t id, std::size_t size, const cpu_set_t* cores) noexcept {
  return names_own_thread(id) ? 0 : next<::sched_setaffinity>("sched_setaffinity")(id, size, cores);
}

int pthread_getaffinity_np(pthread_t thread, std::size_t size, cpu_set_t* cores) noexcept {
  return in_program()
             ? fill_core_set(size, cores)
             : next<::pthread_getaffinity_np>("pthread_getaffinity_np")(thread, size, cores);
}

int pthread_setaffinity_np(pthread_t thread, std::size_t size, const cpu_set_t* cores) noexcept {
  return in_program()
             ? 0
             : next<::pthread_setaffinity_np>("pthread_setaffinity_np")(thread, size, cores);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

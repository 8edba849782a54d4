#include "mpi_shim/libc/timed_waits.hpp"

#include <pthread.h>
#include <semaphore.h>
#include <threads.h>

#include <algorithm>
#include <cerrno>
#include <cmath>

#include "engine/host_clock.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/startup/spin_sampler.hpp"

namespace mupi::shim {
namespace {

// A condition variable does not tell its clock, but the virtual monotonic one stays under 50 days.
clockid_t clock_behind(const timespec* deadline) {
  return deadline->tv_sec < 1'000'000'000 ? CLOCK_MONOTONIC : CLOCK_REALTIME;
}

// For the functions that return their error, and end with a clock and a deadline.
template <auto& Wait, class... Arguments>
int wait_with(const char* name, clockid_t clock, const timespec* deadline, Arguments... arguments) {
  int error = 0;
  wait_until(name, clock, deadline, [&](const timespec* real) {
    error = next<Wait>(name)(arguments..., clock, real);
    return error == ETIMEDOUT;
  });
  return error;
}

int as_c11_result(int error) {
  if (error == 0) {
    return thrd_success;
  }
  return error == ETIMEDOUT ? thrd_timedout : thrd_error;
}

}  // namespace

void wait_until(const char* call, clockid_t clock, const timespec* deadline,
                absl::FunctionRef<bool(const timespec*)> wait) {
  const std::optional<timespec> now =
      in_program() && deadline != nullptr ? read_clock(call, clock) : std::nullopt;
  if (!now) {
    wait(deadline);
    return;
  }
  const double left = std::clamp(seconds_between(*now, *deadline), 0.0, 1e9);
  const std::int64_t real = engine::host_nanoseconds(clock) + std::llround(left * 1e9);
  const timespec real_deadline{.tv_sec = real / 1'000'000'000, .tv_nsec = real % 1'000'000'000};
  if (const UnsampledWait unsampled; !wait(&real_deadline)) {
    return;
  }
  const CallScope scope(call);
  charge_or_end_run(left);
}

#pragma GCC visibility push(default)
extern "C" {

int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                           const timespec* deadline) {
  return wait_with<pthread_cond_clockwait>("pthread_cond_clockwait", clock, deadline, condition,
                                           mutex);
}

int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                           const timespec* deadline) {
  return in_program()
             ? pthread_cond_clockwait(condition, mutex, clock_behind(deadline), deadline)
             : next<pthread_cond_timedwait>("pthread_cond_timedwait")(condition, mutex, deadline);
}

int sem_clockwait(sem_t* semaphore, clockid_t clock, const timespec* deadline) {
  int result = 0;
  wait_until("sem_timedwait", clock, deadline, [&](const timespec* real) {
    result = next<sem_clockwait>("sem_clockwait")(semaphore, clock, real);
    return result != 0 && errno == ETIMEDOUT;
  });
  return result;
}

int sem_timedwait(sem_t* semaphore, const timespec* deadline) {
  return sem_clockwait(semaphore, CLOCK_REALTIME, deadline);
}

int pthread_mutex_clocklock(pthread_mutex_t* lock, clockid_t clock,
                            const timespec* deadline) noexcept {
  return wait_with<pthread_mutex_clocklock>("pthread_mutex_clocklock", clock, deadline, lock);
}

int pthread_mutex_timedlock(pthread_mutex_t* lock, const timespec* deadline) noexcept {
  return pthread_mutex_clocklock(lock, CLOCK_REALTIME, deadline);
}

int pthread_rwlock_clockrdlock(pthread_rwlock_t* lock, clockid_t clock,
                               const timespec* deadline) noexcept {
  return wait_with<pthread_rwlock_clockrdlock>("pthread_rwlock_clockrdlock", clock, deadline, lock);
}

int pthread_rwlock_timedrdlock(pthread_rwlock_t* lock, const timespec* deadline) noexcept {
  return pthread_rwlock_clockrdlock(lock, CLOCK_REALTIME, deadline);
}

int pthread_rwlock_clockwrlock(pthread_rwlock_t* lock, clockid_t clock,
                               const timespec* deadline) noexcept {
  return wait_with<pthread_rwlock_clockwrlock>("pthread_rwlock_clockwrlock", clock, deadline, lock);
}

int pthread_rwlock_timedwrlock(pthread_rwlock_t* lock, const timespec* deadline) noexcept {
  return pthread_rwlock_clockwrlock(lock, CLOCK_REALTIME, deadline);
}

int pthread_clockjoin_np(pthread_t thread, void** result, clockid_t clock,
                         const timespec* deadline) {
  return wait_with<pthread_clockjoin_np>("pthread_clockjoin_np", clock, deadline, thread, result);
}

int pthread_timedjoin_np(pthread_t thread, void** result, const timespec* deadline) {
  return pthread_clockjoin_np(thread, result, CLOCK_REALTIME, deadline);
}

// In glibc, the types of C11 are those of POSIX under other names.
int cnd_timedwait(cnd_t* condition, mtx_t* mutex, const timespec* deadline) {
  return as_c11_result(pthread_cond_clockwait(reinterpret_cast<pthread_cond_t*>(condition),
                                              reinterpret_cast<pthread_mutex_t*>(mutex),
                                              CLOCK_REALTIME, deadline));
}

int mtx_timedlock(mtx_t* mutex, const timespec* deadline) {
  return as_c11_result(
      pthread_mutex_timedlock(reinterpret_cast<pthread_mutex_t*>(mutex), deadline));
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

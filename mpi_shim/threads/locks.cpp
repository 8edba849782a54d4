#include "mpi_shim/threads/locks.hpp"

#include <semaphore.h>

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "libmupi/process/workers.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/threads/host_waits.hpp"
#include "mpi_shim/threads/timed_waits.hpp"

namespace mupi::shim {
namespace {

// Bits of glibc's kind of a mutex.
constexpr int mutex_type_bits = 3;
constexpr int shared_mutex_bit = 128;

// The allocator and the C++ library have locks that all ranks share. They hold none across a call
// of ours, unless taking or releasing it is one.
[[gnu::always_inline]] inline threads::Scheduler* scheduler_of_caller() {
  threads::Scheduler* scheduler = own_scheduler();
  return scheduler != nullptr && !is_shared_library(__builtin_return_address(0)) ? scheduler
                                                                                 : nullptr;
}

template <auto& Release>
int release(const char* call, threads::Scheduler* scheduler, auto* lock, int woken) {
  if (scheduler == nullptr) {
    return next<Release>(call)(lock);
  }
  const CallScope scope(call);
  scheduler->wake(const_cast<const void*>(static_cast<volatile void*>(lock)), woken);
  return next<Release>(call)(lock);
}

template <auto& Attempt>
int attempt_in_turn(const char* call, const threads::Scheduler* scheduler, auto* lock) {
  if (scheduler == nullptr) {
    return next<Attempt>(call)(lock);
  }
  const CallScope scope(call);
  return next<Attempt>(call)(lock);
}

pid_t id_in_locks(const threads::Thread& thread) {
  return thread.number() == 0 ? host_thread_id() : threads::Thread::id_of(thread.number());
}

enum class Access : std::uint8_t { reading, writing };

int acquire_rwlock(threads::Scheduler& scheduler, pthread_rwlock_t* lock, Access access,
                   Time deadline) {
  const LockWait wait{.call = "pthread_rwlock_lock",
                      .lock = lock,
                      .deadline = deadline,
                      .is_between_processes = lock->__data.__shared != 0};
  return acquire(scheduler, wait, [=] {
    return access == Access::reading
               ? next<::pthread_rwlock_tryrdlock>("pthread_rwlock_tryrdlock")(lock)
               : next<::pthread_rwlock_trywrlock>("pthread_rwlock_trywrlock")(lock);
  });
}

// glibc keeps the flag for its futex after the count.
bool is_between_processes(const sem_t* semaphore) {
  int flag = 0;
  std::memcpy(&flag, &semaphore->__size[sizeof(std::uint64_t)], sizeof(flag));
  return flag != 0;
}

int acquire_semaphore(threads::Scheduler& scheduler, sem_t* semaphore, Time deadline) {
  const LockWait wait{.call = "sem_wait",
                      .lock = semaphore,
                      .deadline = deadline,
                      .is_between_processes = is_between_processes(semaphore),
                      .may_be_cancelled = true};
  const int error = acquire(scheduler, wait, [=] {
    return next<::sem_trywait>("sem_trywait")(semaphore) == 0 ? 0 : EBUSY;
  });
  errno = error != 0 ? error : errno;
  return error != 0 ? -1 : 0;
}

// libc's own lock would stop the whole worker in the next thread's print. So these exclude only
// each other, which is enough while the holder does nothing but print.
struct StreamHolder {
  const threads::Thread* thread;
  int depth;
};
using StreamHolders = std::map<const FILE*, StreamHolder>;

int hold_stream(const threads::Scheduler& scheduler, StreamHolders& holders, const FILE* stream) {
  StreamHolder& holder = holders.try_emplace(stream, &scheduler.running(), 0).first->second;
  if (holder.thread != &scheduler.running()) {
    return EBUSY;
  }
  ++holder.depth;
  return 0;
}

}  // namespace

int acquire(threads::Scheduler& scheduler, const LockWait& wait, absl::FunctionRef<int()> attempt) {
  for (HostWait polling(scheduler);;) {
    if (wait.may_be_cancelled) {
      act_on_cancel();
    }
    const CallScope scope(wait.call);
    int result = attempt();
    if (result == EBUSY && wait.is_between_processes) {
      polling.pause(wait.lock, wait.deadline);
    } else if (result == EBUSY) {
      scheduler.wait(wait.lock, wait.deadline);
    }
    result = result == EBUSY ? attempt() : result;
    if (result != EBUSY || simulation().now() >= wait.deadline) {
      return result != EBUSY ? result : ETIMEDOUT;
    }
  }
}

int release_mutex(threads::Scheduler& scheduler, pthread_mutex_t* mutex) {
  const int error = next<::pthread_mutex_unlock>("pthread_mutex_unlock")(mutex);
  if (mutex->__data.__lock == 0) {  // A recursive one may still be held.
    scheduler.wake(mutex, 1);
  }
  return error;
}

int acquire_mutex(threads::Scheduler& scheduler, pthread_mutex_t* mutex, Time deadline) {
  const int kind = mutex->__data.__kind;
  if ((kind & mutex_type_bits) == PTHREAD_MUTEX_ERRORCHECK &&
      mutex->__data.__owner == id_in_locks(scheduler.running())) {
    return EDEADLK;
  }
  const LockWait wait{.call = "pthread_mutex_lock",
                      .lock = mutex,
                      .deadline = deadline,
                      .is_between_processes = (kind & shared_mutex_bit) != 0};
  return acquire(scheduler, wait,
                 [=] { return next<::pthread_mutex_trylock>("pthread_mutex_trylock")(mutex); });
}

#pragma GCC visibility push(default)
extern "C" {

int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
  threads::Scheduler* scheduler = scheduler_of_caller();
  return scheduler != nullptr ? acquire_mutex(*scheduler, mutex, Time::never())
                              : next<::pthread_mutex_lock>("pthread_mutex_lock")(mutex);
}

int pthread_mutex_trylock(pthread_mutex_t* mutex) noexcept {
  return attempt_in_turn<::pthread_mutex_trylock>("pthread_mutex_trylock", scheduler_of_caller(),
                                                  mutex);
}

int pthread_mutex_clocklock(pthread_mutex_t* mutex, clockid_t clock,
                            const timespec* deadline) noexcept {
  if (threads::Scheduler* scheduler = own_scheduler()) {
    return acquire_mutex(*scheduler, mutex, virtual_deadline(clock, deadline));
  }
  return wait_in_kernel("pthread_mutex_lock", clock, deadline, [=](const timespec* real) {
    return next<::pthread_mutex_clocklock>("pthread_mutex_clocklock")(mutex, clock, real);
  });
}

int pthread_mutex_timedlock(pthread_mutex_t* mutex, const timespec* deadline) noexcept {
  return pthread_mutex_clocklock(mutex, CLOCK_REALTIME, deadline);
}

// The C++ library releases the program's mutex in std::notify_all_at_thread_exit().
int pthread_mutex_unlock(pthread_mutex_t* mutex) noexcept {
  threads::Scheduler* scheduler = own_scheduler();
  if (scheduler == nullptr) {
    return next<::pthread_mutex_unlock>("pthread_mutex_unlock")(mutex);
  }
  if (is_shared_library(__builtin_return_address(0))) {
    return release_mutex(*scheduler, mutex);
  }
  const CallScope scope("pthread_mutex_unlock");
  return release_mutex(*scheduler, mutex);
}

int pthread_rwlock_rdlock(pthread_rwlock_t* lock) noexcept {
  threads::Scheduler* scheduler = scheduler_of_caller();
  return scheduler != nullptr ? acquire_rwlock(*scheduler, lock, Access::reading, Time::never())
                              : next<::pthread_rwlock_rdlock>("pthread_rwlock_rdlock")(lock);
}

int pthread_rwlock_wrlock(pthread_rwlock_t* lock) noexcept {
  threads::Scheduler* scheduler = scheduler_of_caller();
  return scheduler != nullptr ? acquire_rwlock(*scheduler, lock, Access::writing, Time::never())
                              : next<::pthread_rwlock_wrlock>("pthread_rwlock_wrlock")(lock);
}

int pthread_rwlock_tryrdlock(pthread_rwlock_t* lock) noexcept {
  return attempt_in_turn<::pthread_rwlock_tryrdlock>("pthread_rwlock_tryrdlock",
                                                     scheduler_of_caller(), lock);
}

int pthread_rwlock_trywrlock(pthread_rwlock_t* lock) noexcept {
  return attempt_in_turn<::pthread_rwlock_trywrlock>("pthread_rwlock_trywrlock",
                                                     scheduler_of_caller(), lock);
}

int pthread_rwlock_clockrdlock(pthread_rwlock_t* lock, clockid_t clock,
                               const timespec* deadline) noexcept {
  if (threads::Scheduler* scheduler = own_scheduler()) {
    return acquire_rwlock(*scheduler, lock, Access::reading, virtual_deadline(clock, deadline));
  }
  return wait_in_kernel("pthread_rwlock_lock", clock, deadline, [=](const timespec* real) {
    return next<::pthread_rwlock_clockrdlock>("pthread_rwlock_clockrdlock")(lock, clock, real);
  });
}

int pthread_rwlock_clockwrlock(pthread_rwlock_t* lock, clockid_t clock,
                               const timespec* deadline) noexcept {
  if (threads::Scheduler* scheduler = own_scheduler()) {
    return acquire_rwlock(*scheduler, lock, Access::writing, virtual_deadline(clock, deadline));
  }
  return wait_in_kernel("pthread_rwlock_lock", clock, deadline, [=](const timespec* real) {
    return next<::pthread_rwlock_clockwrlock>("pthread_rwlock_clockwrlock")(lock, clock, real);
  });
}

int pthread_rwlock_timedrdlock(pthread_rwlock_t* lock, const timespec* deadline) noexcept {
  return pthread_rwlock_clockrdlock(lock, CLOCK_REALTIME, deadline);
}

int pthread_rwlock_timedwrlock(pthread_rwlock_t* lock, const timespec* deadline) noexcept {
  return pthread_rwlock_clockwrlock(lock, CLOCK_REALTIME, deadline);
}

int pthread_rwlock_unlock(pthread_rwlock_t* lock) noexcept {
  return release<::pthread_rwlock_unlock>("pthread_rwlock_unlock", scheduler_of_caller(), lock,
                                          INT_MAX);
}

int pthread_spin_lock(pthread_spinlock_t* lock) noexcept {
  threads::Scheduler* scheduler = scheduler_of_caller();
  if (scheduler == nullptr) {
    return next<::pthread_spin_lock>("pthread_spin_lock")(lock);
  }
  return acquire(*scheduler, {.call = "pthread_spin_lock", .lock = const_cast<int*>(lock)},
                 [=] { return next<::pthread_spin_trylock>("pthread_spin_trylock")(lock); });
}

int pthread_spin_trylock(pthread_spinlock_t* lock) noexcept {
  return attempt_in_turn<::pthread_spin_trylock>("pthread_spin_trylock", scheduler_of_caller(),
                                                 lock);
}

int pthread_spin_unlock(pthread_spinlock_t* lock) noexcept {
  return release<::pthread_spin_unlock>("pthread_spin_unlock", scheduler_of_caller(), lock, 1);
}

int sem_wait(sem_t* semaphore) {
  threads::Scheduler* scheduler = own_scheduler();
  return scheduler != nullptr ? acquire_semaphore(*scheduler, semaphore, Time::never())
                              : next<::sem_wait>("sem_wait")(semaphore);
}

int sem_trywait(sem_t* semaphore) noexcept {
  return attempt_in_turn<::sem_trywait>("sem_trywait", own_scheduler(), semaphore);
}

int sem_clockwait(sem_t* semaphore, clockid_t clock, const timespec* deadline) {
  if (threads::Scheduler* scheduler = own_scheduler()) {
    return acquire_semaphore(*scheduler, semaphore, virtual_deadline(clock, deadline));
  }
  int result = 0;
  wait_until("sem_wait", clock, deadline, [&](const timespec* real) {
    result = next<::sem_clockwait>("sem_clockwait")(semaphore, clock, real);
    return result != 0 && errno == ETIMEDOUT;
  });
  return result;
}

int sem_timedwait(sem_t* semaphore, const timespec* deadline) {
  return sem_clockwait(semaphore, CLOCK_REALTIME, deadline);
}

int sem_post(sem_t* semaphore) noexcept {
  return release<::sem_post>("sem_post", own_scheduler(), semaphore, 1);
}

void flockfile(FILE* stream) noexcept {
  threads::Scheduler* scheduler = own_scheduler();
  if (scheduler == nullptr) {
    next<::flockfile>("flockfile")(stream);
    return;
  }
  StreamHolders& holders = *own_part<StreamHolders>();
  acquire(*scheduler, {.call = "flockfile", .lock = stream},
          [&] { return hold_stream(*scheduler, holders, stream); });
}

int ftrylockfile(FILE* stream) noexcept {
  const threads::Scheduler* scheduler = own_scheduler();
  return scheduler != nullptr ? hold_stream(*scheduler, *own_part<StreamHolders>(), stream)
                              : next<::ftrylockfile>("ftrylockfile")(stream);
}

void funlockfile(FILE* stream) noexcept {
  threads::Scheduler* scheduler = own_scheduler();
  auto* holders = scheduler != nullptr ? own_part<StreamHolders>() : nullptr;
  if (holders == nullptr || !holders->contains(stream)) {
    next<::funlockfile>("funlockfile")(stream);
    return;
  }
  const CallScope scope("funlockfile");
  if (--holders->at(stream).depth == 0) {
    holders->erase(stream);
    scheduler->wake(stream, 1);
  }
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

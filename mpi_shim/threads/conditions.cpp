// Condition variables, barriers and one-time initialisation, once a rank has threads.
#include <pthread.h>

#include <cerrno>
#include <cstring>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/threads/host_waits.hpp"
#include "mpi_shim/threads/locks.hpp"
#include "mpi_shim/threads/timed_waits.hpp"

namespace mupi::shim {
namespace {

// glibc's flags of a condition variable.
constexpr unsigned shared_condition_bit = 1;
constexpr unsigned monotonic_condition_bit = 2;

// The start of glibc's barrier.
struct BarrierState {
  unsigned arrived;
  unsigned round;
  unsigned count;
  int is_between_processes;
};

// glibc's states of a pthread_once_t.
constexpr int once_running = 1;
constexpr int once_done = 2;

// Another process's signal would not be seen, so that wait ends early, as any may.
int wait_for_signal(threads::Scheduler& scheduler, pthread_cond_t* condition,
                    pthread_mutex_t* mutex, Time deadline) {
  act_on_cancel();
  bool in_time = true;
  {
    const CallScope scope("pthread_cond_wait");
    const bool is_shared = (condition->__data.__wrefs & shared_condition_bit) != 0;
    if (const int error = release_mutex(scheduler, mutex); error != 0) {
      return error;
    }
    if (is_shared) {
      HostWait(scheduler).pause(condition, deadline);
      in_time = simulation().now() < deadline;
    } else {
      in_time = scheduler.wait(condition, deadline);
    }
  }
  acquire_mutex(scheduler, mutex, Time::never());
  act_on_cancel();
  return in_time ? 0 : ETIMEDOUT;
}

void signal_waiters(const char* call, pthread_cond_t* condition, int most) {
  if (threads::Scheduler* scheduler = own_scheduler()) {
    const CallScope scope(call);
    scheduler->wake(condition, most);
  }
}

// If the routine throws or its thread ends, the next caller runs it.
class OnceAttempt {
 public:
  explicit OnceAttempt(pthread_once_t* state) : state_(state) {}
  OnceAttempt(const OnceAttempt&) = delete;
  OnceAttempt& operator=(const OnceAttempt&) = delete;
  ~OnceAttempt() {
    threads::Scheduler& scheduler = *own_scheduler();
    const CallScope scope("pthread_once");
    *state_ = outcome_;
    scheduler.wake(state_);
  }

  void succeed() { outcome_ = once_done; }

 private:
  pthread_once_t* state_;
  int outcome_ = PTHREAD_ONCE_INIT;
};

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int pthread_cond_wait(pthread_cond_t* condition, pthread_mutex_t* mutex) {
  threads::Scheduler* scheduler = own_scheduler();
  return scheduler != nullptr ? wait_for_signal(*scheduler, condition, mutex, Time::never())
                              : next<::pthread_cond_wait>("pthread_cond_wait")(condition, mutex);
}

int pthread_cond_clockwait(pthread_cond_t* condition, pthread_mutex_t* mutex, clockid_t clock,
                           const timespec* deadline) {
  if (threads::Scheduler* scheduler = own_scheduler()) {
    return wait_for_signal(*scheduler, condition, mutex, virtual_deadline(clock, deadline));
  }
  return wait_in_kernel("pthread_cond_wait", clock, deadline, [=](const timespec* real) {
    return next<::pthread_cond_clockwait>("pthread_cond_clockwait")(condition, mutex, clock, real);
  });
}

int pthread_cond_timedwait(pthread_cond_t* condition, pthread_mutex_t* mutex,
                           const timespec* deadline) {
  const bool is_monotonic = (condition->__data.__wrefs & monotonic_condition_bit) != 0;
  return pthread_cond_clockwait(condition, mutex, is_monotonic ? CLOCK_MONOTONIC : CLOCK_REALTIME,
                                deadline);
}

int pthread_cond_signal(pthread_cond_t* condition) noexcept {
  signal_waiters("pthread_cond_signal", condition, 1);
  return next<::pthread_cond_signal>("pthread_cond_signal")(condition);
}

int pthread_cond_broadcast(pthread_cond_t* condition) noexcept {
  signal_waiters("pthread_cond_broadcast", condition, INT_MAX);
  return next<::pthread_cond_broadcast>("pthread_cond_broadcast")(condition);
}

// The barrier may be destroyed as soon as one thread has left, so the others do not look at it.
int pthread_barrier_wait(pthread_barrier_t* barrier) noexcept {
  threads::Scheduler* scheduler = own_scheduler();
  auto& state = *reinterpret_cast<BarrierState*>(barrier);
  if (scheduler == nullptr || state.is_between_processes != 0) {
    return next<::pthread_barrier_wait>("pthread_barrier_wait")(barrier);
  }
  const CallScope scope("pthread_barrier_wait");
  if (++state.arrived == state.count) {
    state.arrived = 0;
    scheduler->wake(barrier);
    return PTHREAD_BARRIER_SERIAL_THREAD;
  }
  ProgramThread& thread = running_thread(*scheduler);
  const bool ignored_cancel = std::exchange(thread.ignores_cancel, true);
  scheduler->wait(barrier);
  thread.ignores_cancel = ignored_cancel;
  return 0;
}

// The routine may start the rank's first threads, which may then wait for it.
int pthread_once(pthread_once_t* state, void (*routine)()) {
  threads::Scheduler* scheduler = *state != once_done ? own_scheduler() : nullptr;
  if (scheduler == nullptr || is_shared_library(__builtin_return_address(0))) {
    const int result = next<::pthread_once>("pthread_once")(state, routine);
    if (threads::Scheduler* later = own_scheduler()) {
      later->wake(state);
    }
    return result;
  }
  acquire(*scheduler, {.call = "pthread_once", .lock = state}, [state] {
    if ((*state & once_running) != 0) {
      return EBUSY;
    }
    *state = *state == once_done ? once_done : once_running;
    return 0;
  });
  if (*state != once_done) {
    OnceAttempt attempt(state);
    routine();
    attempt.succeed();
  }
  return 0;
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

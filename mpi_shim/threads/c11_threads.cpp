// In glibc, the threads of C11 are those of POSIX under other names. It calls those from within,
// where the shim would not see them.
#include <pthread.h>
#include <threads.h>

#include <bit>
#include <cerrno>
#include <cstdint>
#include <memory>

namespace mupi::shim {
namespace {

int as_c11_result(int error) {
  switch (error) {
    case 0:
      return thrd_success;
    case ETIMEDOUT:
      return thrd_timedout;
    case EBUSY:
      return thrd_busy;
    case ENOMEM:
      return thrd_nomem;
    default:
      return thrd_error;
  }
}

pthread_mutex_t* posix(mtx_t* mutex) { return reinterpret_cast<pthread_mutex_t*>(mutex); }
pthread_cond_t* posix(cnd_t* condition) { return reinterpret_cast<pthread_cond_t*>(condition); }

struct C11Start {
  thrd_start_t routine;
  void* argument;
};

void* run_c11_thread(void* argument) {
  const C11Start start = *std::unique_ptr<C11Start>(static_cast<C11Start*>(argument));
  return std::bit_cast<void*>(std::intptr_t{start.routine(start.argument)});
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

int thrd_create(thrd_t* handle, thrd_start_t routine, void* argument) {
  C11Start* start = std::make_unique<C11Start>(routine, argument).release();
  const int error = pthread_create(handle, nullptr, run_c11_thread, start);
  if (error != 0) {
    std::default_delete<C11Start>()(start);
  }
  return as_c11_result(error);
}

int thrd_join(thrd_t handle, int* result) {
  void* value = nullptr;
  const int error = pthread_join(handle, &value);
  if (error == 0 && result != nullptr) {
    *result = static_cast<int>(std::bit_cast<std::intptr_t>(value));
  }
  return as_c11_result(error);
}

int thrd_detach(thrd_t handle) { return as_c11_result(pthread_detach(handle)); }
void thrd_exit(int result) { pthread_exit(std::bit_cast<void*>(std::intptr_t{result})); }

int mtx_lock(mtx_t* mutex) { return as_c11_result(pthread_mutex_lock(posix(mutex))); }
int mtx_trylock(mtx_t* mutex) { return as_c11_result(pthread_mutex_trylock(posix(mutex))); }
int mtx_unlock(mtx_t* mutex) { return as_c11_result(pthread_mutex_unlock(posix(mutex))); }
int mtx_timedlock(mtx_t* mutex, const timespec* deadline) {
  return as_c11_result(pthread_mutex_timedlock(posix(mutex), deadline));
}

int cnd_signal(cnd_t* condition) { return as_c11_result(pthread_cond_signal(posix(condition))); }
int cnd_broadcast(cnd_t* condition) {
  return as_c11_result(pthread_cond_broadcast(posix(condition)));
}
int cnd_wait(cnd_t* condition, mtx_t* mutex) {
  return as_c11_result(pthread_cond_wait(posix(condition), posix(mutex)));
}
int cnd_timedwait(cnd_t* condition, mtx_t* mutex, const timespec* deadline) {
  return as_c11_result(pthread_cond_timedwait(posix(condition), posix(mutex), deadline));
}

void call_once(once_flag* flag, void (*routine)()) { pthread_once(&flag->__data, routine); }

int tss_create(tss_t* key, tss_dtor_t destructor) {
  return as_c11_result(pthread_key_create(key, destructor));
}
void tss_delete(tss_t key) { pthread_key_delete(key); }
void* tss_get(tss_t key) { return pthread_getspecific(key); }
int tss_set(tss_t key, void* value) { return as_c11_result(pthread_setspecific(key, value)); }

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

// Starting, joining and cancelling threads, and the calls that name one.
#include <pthread.h>
#include <xmmintrin.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <new>

#include "mpi_shim/libc/cycle_counter.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/signal_mask.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/threads/openmp.hpp"
#include "mpi_shim/threads/program_thread.hpp"
#include "mpi_shim/threads/timed_waits.hpp"

namespace mupi::shim {
namespace {

std::size_t stack_size_in(const pthread_attr_t* settings) {
  pthread_attr_t usual;
  pthread_attr_init(&usual);
  std::size_t bytes = 0;
  pthread_attr_getstacksize(settings != nullptr ? settings : &usual, &bytes);
  pthread_attr_destroy(&usual);
  // The simulator's calls and signals use that stack too.
  constexpr std::size_t own_needs = std::size_t{128} << 10;
  return bytes + own_needs;
}

bool asks_to_detach(const pthread_attr_t* settings) {
  int state = PTHREAD_CREATE_JOINABLE;
  return settings != nullptr && pthread_attr_getdetachstate(settings, &state) == 0 &&
         state == PTHREAD_CREATE_DETACHED;
}

// They say that the kernel thread runs ranks, and in what state it is.
void copy_simulators_variables(const ProgramThread& thread) {
  static const ElfObject& shim = *std::ranges::find_if(program->objects.all(), is_simulator);
  const std::span<std::byte> own = shim.thread_data().bytes;
  const std::ptrdiff_t offset = own.data() - static_cast<std::byte*>(engine::thread_pointer());
  std::ranges::copy(own, thread.space().pointer() + offset);
}

int join(const char* call, ProgramThread& thread, void** result, Time deadline) {
  threads::Scheduler& scheduler = *own_scheduler();
  if (&thread == &scheduler.running()) {
    return EDEADLK;
  }
  if (thread.is_detached) {
    return EINVAL;
  }
  for (bool in_time = true; in_time;) {
    act_on_cancel();
    const CallScope scope(call);
    in_time = thread.has_ended() || scheduler.wait(&thread, deadline);
    if (thread.has_ended()) {
      if (result != nullptr) {
        *result = thread.value;
      }
      scheduler.forget(thread);
      return 0;
    }
  }
  return ETIMEDOUT;
}

// Any handle but a side thread's is the worker's own thread, which a rank must not change.
bool is_simulated_thread(pthread_t handle) {
  return in_program() && (own_scheduler() != nullptr || handle == pthread_self());
}

using ThreadNames = std::map<pthread_t, std::string>;

}  // namespace

void act_on_cancel() {
  if (const threads::Scheduler* scheduler = own_scheduler()) {
    ProgramThread& thread = running_thread(*scheduler);
    if (thread.is_cancelled && !std::exchange(thread.ignores_cancel, true)) {
      pthread_exit(PTHREAD_CANCELED);
    }
  }
}

#pragma GCC visibility push(default)
extern "C" {

int pthread_create(pthread_t* handle, const pthread_attr_t* settings, void* (*routine)(void*),
                   void* argument) noexcept {
  if (!in_program()) {
    const HostCycleCounter untrapped;
    return next<::pthread_create>("pthread_create")(handle, settings, routine, argument);
  }
  const unsigned float_modes = _mm_getcsr();
  const std::uint64_t mask = blocked_signals();
  const CallScope scope("pthread_create");
  catch_futexes_of(__builtin_return_address(0));
  threads::Scheduler& scheduler = require_scheduler();
  try {
    auto thread = std::make_unique<ProgramThread>(scheduler.next_number(), stack_size_in(settings));
    thread->routine = routine;
    thread->value = argument;
    thread->float_modes = float_modes;
    thread->blocked_signals = mask;
    thread->is_detached = asks_to_detach(settings);
    thread->known_objects = thread->space().is_reused() ? 0 : program->objects.of_program().size();
    copy_simulators_variables(*thread);
    *handle = std::bit_cast<pthread_t>(thread->pointer());
    scheduler.start(std::move(thread));
  } catch (const std::bad_alloc&) {
    return EAGAIN;
  }
  return 0;
}

int pthread_join(pthread_t handle, void** result) {
  if (ProgramThread* thread = find_side_thread(handle)) {
    return join("pthread_join", *thread, result, Time::never());
  }
  return is_simulated_thread(handle) ? EDEADLK
                                     : next<::pthread_join>("pthread_join")(handle, result);
}

int pthread_clockjoin_np(pthread_t handle, void** result, clockid_t clock,
                         const timespec* deadline) {
  ProgramThread* thread = find_side_thread(handle);
  if (thread == nullptr) {
    return next<::pthread_clockjoin_np>("pthread_clockjoin_np")(handle, result, clock, deadline);
  }
  return join("pthread_join", *thread, result, virtual_deadline(clock, deadline));
}

int pthread_timedjoin_np(pthread_t handle, void** result, const timespec* deadline) {
  return pthread_clockjoin_np(handle, result, CLOCK_REALTIME, deadline);
}

int pthread_tryjoin_np(pthread_t handle, void** result) noexcept {
  ProgramThread* thread = find_side_thread(handle);
  if (thread == nullptr) {
    return next<::pthread_tryjoin_np>("pthread_tryjoin_np")(handle, result);
  }
  const int error = join("pthread_join", *thread, result, Time());
  return error == ETIMEDOUT ? EBUSY : error;
}

int pthread_detach(pthread_t handle) noexcept {
  ProgramThread* thread = find_side_thread(handle);
  if (thread == nullptr) {
    return is_simulated_thread(handle) ? 0 : next<::pthread_detach>("pthread_detach")(handle);
  }
  if (std::exchange(thread->is_detached, true)) {
    return EINVAL;
  }
  if (thread->has_ended()) {
    own_scheduler()->forget(*thread);
  }
  return 0;
}

// It always takes effect as a deferred one does: in a wait, a sleep or pthread_testcancel().
int pthread_cancel(pthread_t handle) {
  if (!in_program()) {
    return next<::pthread_cancel>("pthread_cancel")(handle);
  }
  const CallScope scope("pthread_cancel");
  threads::Scheduler& scheduler = require_scheduler();
  auto* thread = static_cast<ProgramThread*>(scheduler.find(std::bit_cast<void*>(handle)));
  if (thread == nullptr) {
    return ESRCH;
  }
  thread->is_cancelled = true;
  if (!thread->ignores_cancel) {
    scheduler.interrupt(*thread);
  }
  return 0;
}

void pthread_testcancel() {
  if (own_scheduler() == nullptr) {
    next<::pthread_testcancel>("pthread_testcancel")();
    return;
  }
  {
    const CallScope scope("pthread_testcancel");
  }
  act_on_cancel();
}

int pthread_setcancelstate(int state, int* former) {
  const threads::Scheduler* scheduler = own_scheduler();
  if (scheduler == nullptr) {
    return next<::pthread_setcancelstate>("pthread_setcancelstate")(state, former);
  }
  const bool ignored =
      std::exchange(running_thread(*scheduler).ignores_cancel, state == PTHREAD_CANCEL_DISABLE);
  if (former != nullptr) {
    *former = ignored ? PTHREAD_CANCEL_DISABLE : PTHREAD_CANCEL_ENABLE;
  }
  return 0;
}

// The handler runs on the calling thread.
int pthread_kill(pthread_t handle, int signal) noexcept {
  if (own_scheduler() == nullptr) {
    return next<::pthread_kill>("pthread_kill")(handle, signal);
  }
  return signal == 0 || raise(signal) == 0 ? 0 : errno;
}

int pthread_setname_np(pthread_t handle, const char* name) noexcept {
  constexpr std::size_t longest_name = 15;
  if (!is_simulated_thread(handle)) {
    return next<::pthread_setname_np>("pthread_setname_np")(handle, name);
  }
  if (std::strlen(name) > longest_name) {
    return ERANGE;
  }
  (*own_part<ThreadNames>())[handle] = name;
  return 0;
}

int pthread_getname_np(pthread_t handle, char* name, std::size_t size) noexcept {
  const auto* names = is_simulated_thread(handle) ? find_own_part<ThreadNames>() : nullptr;
  if (names == nullptr || !names->contains(handle)) {
    return next<::pthread_getname_np>("pthread_getname_np")(
        is_simulated_thread(handle) ? pthread_self() : handle, name, size);
  }
  const std::string& own = names->at(handle);
  if (own.size() >= size) {
    return ERANGE;
  }
  std::memcpy(name, own.c_str(), own.size() + 1);
  return 0;
}

// Of another thread, it gives the whole rank's.
int pthread_getcpuclockid(pthread_t handle, clockid_t* clock) noexcept {
  if (own_scheduler() == nullptr) {
    return next<::pthread_getcpuclockid>("pthread_getcpuclockid")(handle, clock);
  }
  *clock = handle == pthread_self() ? CLOCK_THREAD_CPUTIME_ID : CLOCK_PROCESS_CPUTIME_ID;
  return 0;
}

// Priorities are not modelled.
int pthread_setschedparam(pthread_t handle, int policy, const sched_param* settings) noexcept {
  return is_simulated_thread(handle)
             ? 0
             : next<::pthread_setschedparam>("pthread_setschedparam")(handle, policy, settings);
}

int pthread_getschedparam(pthread_t handle, int* policy, sched_param* settings) noexcept {
  if (!is_simulated_thread(handle)) {
    return next<::pthread_getschedparam>("pthread_getschedparam")(handle, policy, settings);
  }
  *policy = SCHED_OTHER;
  *settings = {};
  return 0;
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

// pthread_exit(): a thread's handlers and destructors run. After the main thread's, the others go
// on to their end, and then the rank exits with 0.
#undef _FORTIFY_SOURCE

#include <pthread.h>
#include <unwind.h>

#include <csetjmp>
#include <vector>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/rank_life.hpp"
#include "mpi_shim/threads/program_thread.hpp"

// The header declares these only for C, whose pthread_cleanup_push() they serve.
extern "C" {
void __pthread_register_cancel(__pthread_unwind_buf_t* place);
void __pthread_unregister_cancel(__pthread_unwind_buf_t* place);
[[noreturn]] void __pthread_unwind_next(__pthread_unwind_buf_t* place);
}

namespace mupi::shim {
namespace {

struct Unwinding {
  std::vector<__pthread_unwind_buf_t*> cleanups;
  _Unwind_Exception exception;
  void* result;
};

Unwinding& own_unwinding() { return (*own_part<ByThread<Unwinding>>())[engine::thread_pointer()]; }

[[noreturn]] void end_thread() {
  if (ProgramThread* thread = own_side_thread()) {
    void* result = own_unwinding().result;
    own_part<ByThread<Unwinding>>()->erase(engine::thread_pointer());
    end_side_thread(*thread, result);
  }
  if (threads::Scheduler* scheduler = own_scheduler()) {
    const CallScope scope("pthread_exit");
    scheduler->await_others();
  }
  exit_program(0);
}

bool is_outermost(_Unwind_Context* frame) {
  const _Unwind_Ptr function = _Unwind_GetRegionStart(frame);
  return function == reinterpret_cast<_Unwind_Ptr>(&run_rank) ||
         function == reinterpret_cast<_Unwind_Ptr>(&call_thread_routine);
}

// Frames are left up to the next of C's handlers, which comes back through __pthread_unwind_next().
_Unwind_Reason_Code leave_frame(int /*version*/, _Unwind_Action actions,
                                _Unwind_Exception_Class /*kind*/, _Unwind_Exception* /*exception*/,
                                _Unwind_Context* frame, void* argument) {
  auto& cleanups = static_cast<Unwinding*>(argument)->cleanups;
  const bool is_last = (actions & _UA_END_OF_STACK) != 0 || is_outermost(frame);
  if (!cleanups.empty() &&
      (is_last || _Unwind_GetCFA(frame) > reinterpret_cast<_Unwind_Word>(cleanups.back()))) {
    auto* place = reinterpret_cast<__jmp_buf_tag*>(cleanups.back());
    cleanups.pop_back();
    siglongjmp(place, 1);
  }
  if (is_last) {
    end_thread();
  }
  return _URC_NO_REASON;
}

[[noreturn]] void unwind_thread() {
  Unwinding& unwinding = own_unwinding();
  unwinding.exception = {};
  _Unwind_ForcedUnwind(&unwinding.exception, leave_frame, &unwinding);
  end_thread();
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

void pthread_exit(void* result) {
  if (in_program()) {
    own_unwinding().result = result;
    unwind_thread();
  }
  next<pthread_exit>("pthread_exit")(result);
  __builtin_unreachable();
}

void __pthread_register_cancel(__pthread_unwind_buf_t* place) {
  if (in_program()) {
    own_unwinding().cleanups.push_back(place);
  } else {
    next<__pthread_register_cancel>("__pthread_register_cancel")(place);
  }
}

void __pthread_unregister_cancel(__pthread_unwind_buf_t* place) {
  if (!in_rank_or_offspring() || std::erase(own_unwinding().cleanups, place) == 0) {
    next<__pthread_unregister_cancel>("__pthread_unregister_cancel")(place);
  }
}

void __pthread_unwind_next(__pthread_unwind_buf_t* place) {
  if (in_program()) {
    unwind_thread();
  }
  next<__pthread_unwind_next>("__pthread_unwind_next")(place);
  __builtin_unreachable();
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

// pthread_exit() in the thread that runs main(): its handlers and destructors run, the rank's other
// threads go on to their end, and then the rank exits with 0.
#undef _FORTIFY_SOURCE

#include <pthread.h>
#include <threads.h>
#include <unwind.h>

#include <csetjmp>
#include <vector>

#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/threads.hpp"
#include "mpi_shim/startup/rank_life.hpp"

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
};

[[noreturn]] void end_main_thread() {
  await_own_threads();
  exit_program(0);
}

// Frames are left up to the next of C's handlers, which comes back through __pthread_unwind_next().
_Unwind_Reason_Code leave_frame(int /*version*/, _Unwind_Action actions,
                                _Unwind_Exception_Class /*kind*/, _Unwind_Exception* /*exception*/,
                                _Unwind_Context* frame, void* argument) {
  auto& cleanups = static_cast<Unwinding*>(argument)->cleanups;
  const bool is_last = (actions & _UA_END_OF_STACK) != 0 ||
                       _Unwind_GetRegionStart(frame) == reinterpret_cast<_Unwind_Ptr>(&run_rank);
  if (!cleanups.empty() &&
      (is_last || _Unwind_GetCFA(frame) > reinterpret_cast<_Unwind_Word>(cleanups.back()))) {
    auto* place = reinterpret_cast<__jmp_buf_tag*>(cleanups.back());
    cleanups.pop_back();
    siglongjmp(place, 1);
  }
  if (is_last) {
    end_main_thread();
  }
  return _URC_NO_REASON;
}

[[noreturn]] void unwind_main_thread() {
  Unwinding& unwinding = *own_part<Unwinding>();
  unwinding.exception = {};
  _Unwind_ForcedUnwind(&unwinding.exception, leave_frame, &unwinding);
  end_main_thread();
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

void pthread_exit(void* result) {
  if (in_program()) {
    unwind_main_thread();
  }
  next<pthread_exit>("pthread_exit")(result);
  __builtin_unreachable();
}

void thrd_exit(int result) { pthread_exit(reinterpret_cast<void*>(std::intptr_t{result})); }

void __pthread_register_cancel(__pthread_unwind_buf_t* place) {
  if (in_program()) {
    own_part<Unwinding>()->cleanups.push_back(place);
  } else {
    next<__pthread_register_cancel>("__pthread_register_cancel")(place);
  }
}

void __pthread_unregister_cancel(__pthread_unwind_buf_t* place) {
  if (auto* unwinding = find_own_part<Unwinding>(); unwinding == nullptr ||
                                                    !(in_program() || was_rank_thread) ||
                                                    std::erase(unwinding->cleanups, place) == 0) {
    next<__pthread_unregister_cancel>("__pthread_unregister_cancel")(place);
  }
}

void __pthread_unwind_next(__pthread_unwind_buf_t* place) {
  if (in_program()) {
    unwind_main_thread();
  }
  next<__pthread_unwind_next>("__pthread_unwind_next")(place);
  __builtin_unreachable();
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

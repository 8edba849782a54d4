#include "mpi_shim/threads/program_thread.hpp"

#include <sys/single_threaded.h>
#include <xmmintrin.h>

#include <algorithm>
#include <cerrno>
#include <clocale>

#include "libmupi/compute/float_modes.hpp"
#include "mpi_shim/language.hpp"
#include "mpi_shim/libc/exit_handlers.hpp"
#include "mpi_shim/libc/virtual_time.hpp"
#include "mpi_shim/startup/program.hpp"
#include "mpi_shim/startup/spin_sampler.hpp"
#include "mpi_shim/threads/keys.hpp"
#include "mpi_shim/threads/spinning.hpp"

namespace mupi::shim {
namespace {

// These calls may come from the midst of stdio. A print is also kept whole that way.
bool may_switch_in(std::string_view call) {
  return call != "write" && call != "read" && !UnbrokenScope::is_open();
}

void keep_threads_in_order(const char* call) {
  if (threads::Scheduler* scheduler = threads::find_scheduler(simulation());
      scheduler != nullptr && may_switch_in(call)) {
    const Language language = LanguageScope::current();
    LanguageScope::reset();
    const char* outer = std::exchange(simulation().locals().call, call);
    scheduler->keep_order();
    simulation().locals().call = outer;
    LanguageScope::restore(language);
  }
}

void prepare_worker_for_threads() {
  // The C++ library would neither count references atomically nor guard its statics.
  __libc_single_threaded = 0;
  start_sampling_threads();
  simulation().service<ComputeClock>().order_calls_with(keep_threads_in_order);
}

}  // namespace

threads::Scheduler& require_scheduler() {
  if (threads::Scheduler* scheduler = threads::find_scheduler(simulation())) {
    return *scheduler;
  }
  static bool is_prepared = false;
  if (!std::exchange(is_prepared, true)) {
    prepare_worker_for_threads();
  }
  auto main = std::make_unique<ProgramThread>();
  main->known_objects = SIZE_MAX;  // The loader sets up this thread's.
  return simulation().service<threads::Schedulers>().make(std::move(main), own_cpu_time());
}

ProgramThread* find_side_thread(pthread_t handle) {
  const threads::Scheduler* scheduler = own_scheduler();
  threads::Thread* thread =
      scheduler != nullptr ? scheduler->find(std::bit_cast<void*>(handle)) : nullptr;
  return thread != nullptr && thread != &scheduler->main() ? static_cast<ProgramThread*>(thread)
                                                           : nullptr;
}

// The loader does not know these threads, and so leaves their variables alone in a dlopen().
void ProgramThread::resumed() {
  const LoadedObjects::List& objects = program->objects.of_program();
  for (; known_objects < objects.size(); ++known_objects) {
    objects[known_objects]->reset_thread_data();
  }
}

[[gnu::noinline]] void* call_thread_routine(ProgramThread& thread) {
  thread.value = thread.routine(thread.value);
  asm volatile("");  // The frame must stay.
  return thread.value;
}

// It begins inside its creator's call.
void ProgramThread::run() {
  resumed();
  uselocale(LC_GLOBAL_LOCALE);  // That sets up the tables of <ctype.h>.
  errno = 0;
  simulation().service<ComputeClock>().start();
  simulation().locals().call = nullptr;
  _mm_setcsr(float_modes);
  end_side_thread(*this, call_thread_routine(*this));
}

void end_side_thread(ProgramThread& thread, void* result) {
  thread.ignores_cancel = true;
  run_thread_exit_handlers();
  destroy_thread_values();
  thread.value = result;
  threads::Scheduler& scheduler = *own_scheduler();
  const CallScope scope("pthread_exit");
  if (thread.is_detached) {
    scheduler.forget(thread);
  }
  scheduler.end_running();
}

MainThreadStorage::MainThreadStorage() {
  const threads::Scheduler* scheduler =
      on_rank_thread() ? threads::find_scheduler(simulation()) : nullptr;
  if (scheduler != nullptr && &scheduler->running() != &scheduler->main()) {
    thread_ = &running_thread(*scheduler);
    engine::set_thread_pointer(scheduler->main().pointer());
  }
}

MainThreadStorage::~MainThreadStorage() {
  if (thread_ != nullptr) {
    engine::set_thread_pointer(thread_->pointer());
    thread_->resumed();
  }
}

QuietCall::QuietCall(const char* call, Burst burst) {
  compute::FloatModes::enter_call(simulation());
  auto& clock = simulation().service<ComputeClock>();
  burst == Burst::charged ? clock.stop() : clock.discard();
  simulation().locals().call = call;
}

QuietCall::~QuietCall() {
  simulation().service<ComputeClock>().start();
  simulation().locals().call = nullptr;
  compute::FloatModes::leave_call(simulation());
}

}  // namespace mupi::shim

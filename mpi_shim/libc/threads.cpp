#include "mpi_shim/libc/threads.hpp"

#include <pthread.h>
#include <sched.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstring>
#include <ctime>
#include <map>

#include "engine/host_clock.hpp"
#include "libmupi/process/workers.hpp"
#include "mpi_shim/libc/cycle_counter.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/own_work.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/libc/signals.hpp"
#include "mpi_shim/libc/stream_buffering.hpp"
#include "mpi_shim/startup/arguments.hpp"
#include "mpi_shim/startup/program.hpp"

namespace mupi::shim {
namespace {

enum class Gate : int { open, closed, ended };

// A thread that is frozen inside a shared library may hold a lock that the next rank needs, so it
// is asked again until it is somewhere safe. The longer that takes, the less is demanded.
enum class Demand : int { no_lock_wait, blocked, nothing };
constexpr std::int64_t lock_wait_nanoseconds = 20'000'000;
constexpr std::int64_t patience_nanoseconds = 1'000'000'000;

struct Thread {
  void* (*start)(void*);
  void* argument;
  struct ThreadGroup* group;
  Process* process;
  Thread* next;
  std::atomic<pid_t> id = 0;  // Zero until it has started; negative if it never will.
  std::atomic<bool> frozen = false;
  std::atomic<bool> asked = false;
  bool has_been_frozen = false;
};

// Never freed, because threads may still be leaving it when their rank is gone.
struct ThreadGroup {
  std::atomic<Thread*> threads = nullptr;
  std::atomic<Gate> gate = Gate::open;
  std::atomic<Demand> demand = Demand::no_lock_wait;
};

[[gnu::tls_model("initial-exec")]] constinit thread_local Thread* this_thread = nullptr;

// Whether the interrupted code was the program's own, or was waiting in the kernel.
bool is_safe_place([[maybe_unused]] const ucontext_t& context, Demand demand) {
#ifdef __x86_64__
  const greg_t* registers = context.uc_mcontext.gregs;
  const auto* code = reinterpret_cast<const char*>(registers[REG_RIP]);
  if (demand == Demand::nothing || !program->objects.is_shared(code)) {
    return true;
  }
  constexpr const char* system_call = "\x0f\x05";
  const greg_t call = registers[REG_RAX];
  if (std::memcmp(code, system_call, 2) != 0) {
    return call == -EINTR && std::memcmp(code - 2, system_call, 2) == 0;
  }
  // The call will be restarted. glibc's locks wait for the value 2, with the plain operation.
  const bool on_lock = (registers[REG_RSI] & 0x7F) == 0 && registers[REG_RDX] == 2;
  return call == SYS_futex ? !on_lock || demand == Demand::blocked
                           : call == SYS_read || call == SYS_wait4 || call == SYS_accept ||
                                 call == SYS_accept4 || call == SYS_recvfrom || call == SYS_recvmsg;
#else
  return demand != Demand::no_lock_wait ||
         !program->objects.is_shared(reinterpret_cast<void*>(context.uc_mcontext.pc));
#endif
}

// The gate is read once more after `frozen` is cleared, since it may have closed again meanwhile.
void wait_at_gate(Thread& thread) {
  while (thread.group->gate != Gate::open) {
    thread.frozen = thread.has_been_frozen = true;
    thread.group->gate.wait(Gate::closed);
    if (thread.group->gate == Gate::ended) {
      syscall(SYS_exit, 0);
    }
    thread.frozen = false;
  }
}

void on_freeze_signal(int /*signal*/, siginfo_t* /*info*/, void* context) {
  const int error = errno;
  if (Thread* thread = this_thread) {
    thread->has_been_frozen = true;
    thread->asked = false;
    if (is_safe_place(*static_cast<ucontext_t*>(context), thread->group->demand)) {
      wait_at_gate(*thread);
    }
  }
  errno = error;
}

// Asks the thread to stop if it has not. A thread that has yet to start will see the gate itself.
bool is_still(Thread& thread) {
  const pid_t id = thread.id;
  if (id <= 0 || thread.frozen) {
    return true;
  }
  const int signal = thread.asked.exchange(true) ? 0 : freeze_signal();
  if (syscall(SYS_tgkill, host_process_id(), id, signal) != 0) {
    thread.id = -1;
  }
  return false;
}

void freeze(ThreadGroup& group) {
  group.demand = Demand::no_lock_wait;
  group.gate = Gate::closed;
  const std::int64_t start = engine::host_nanoseconds();
  for (bool all_still = false; !all_still; sched_yield()) {
    all_still = true;
    for (Thread* thread = group.threads; thread != nullptr; thread = thread->next) {
      all_still = is_still(*thread) && all_still;
    }
    if (const std::int64_t waited = engine::host_nanoseconds() - start;
        waited > lock_wait_nanoseconds) {
      group.demand = waited > patience_nanoseconds ? Demand::nothing : Demand::blocked;
    }
  }
  Thread* living = nullptr;
  for (Thread* thread = group.threads; thread != nullptr;) {
    std::unique_ptr<Thread> owned(std::exchange(thread, thread->next));
    if (owned->id >= 0) {
      owned->next = living;
      living = owned.release();
    }
  }
  group.threads = living;
}

void set_gate(ThreadGroup& group, Gate gate) {
  group.gate = gate;
  group.gate.notify_all();
}

class ThreadSwitch final : public engine::Swappable {
 public:
  static inline ThreadSwitch* instance = nullptr;

  ThreadSwitch() {
    instance = this;
    struct sigaction action{};
    action.sa_sigaction = on_freeze_signal;
    action.sa_flags = SA_SIGINFO | SA_RESTART;
    sigfillset(&action.sa_mask);
    next<::sigaction>("sigaction")(freeze_signal(), &action, nullptr);
  }

  ThreadGroup& group_of(engine::ProcessId index) {
    ThreadGroup*& group = groups_[index];
    return *(group = group != nullptr ? group : std::make_unique<ThreadGroup>().release());
  }

  [[nodiscard]] bool has_threads(engine::ProcessId index) const {
    const auto found = groups_.find(index);
    return found != groups_.end() && found->second->threads != nullptr;
  }

  void store(engine::ProcessId index) override {
    if (const auto found = groups_.find(index); found != groups_.end()) {
      freeze(*found->second);
    }
  }
  void discard(engine::ProcessId index) override {
    if (const auto group = groups_.extract(index)) {
      freeze(*group.mapped());
      set_gate(*group.mapped(), Gate::ended);
    }
  }
  void load(engine::ProcessId index) override {
    if (const auto found = groups_.find(index); found != groups_.end()) {
      set_gate(*found->second, Gate::open);
    }
  }

 private:
  std::map<engine::ProcessId, ThreadGroup*> groups_;
};

ThreadGroup& own_thread_group() {
  if (this_thread != nullptr) {
    return *this_thread->group;
  }
  const OwnWork uncharged;
  if (ThreadSwitch::instance == nullptr) {
    stop_holding_output();
    make_arguments_private();
    simulation().fibers().memory().attach(std::make_unique<ThreadSwitch>());
  }
  return ThreadSwitch::instance->group_of(simulation().fibers().resident());
}

void* run_thread(void* argument) {
  Thread& thread = *static_cast<Thread*>(argument);
  this_thread = &thread;
  parent_process = thread.process;
  thread.id = gettid();
  wait_at_gate(thread);
  return thread.start(thread.argument);
}

}  // namespace

bool has_threads() {
  return ThreadSwitch::instance != nullptr &&
         ThreadSwitch::instance->has_threads(simulation().fibers().resident());
}

void await_own_threads() {
  const timespec pause{.tv_sec = 0, .tv_nsec = least_turn_of_threads};
  while (has_threads()) {
    syscall(SYS_nanosleep, &pause, nullptr);
    const CallScope scope("pthread_exit");
    ThreadGroup& group = ThreadSwitch::instance->group_of(simulation().fibers().resident());
    freeze(group);  // That forgets those which have ended.
    set_gate(group, Gate::open);
    simulation().engine().yield(simulation().now());
  }
}

void end_own_threads() {
  if (ThreadSwitch::instance != nullptr) {
    ThreadSwitch::instance->discard(simulation().fibers().resident());
  }
}

bool was_frozen() {
  return this_thread != nullptr && std::exchange(this_thread->has_been_frozen, false);
}

extern "C" [[gnu::visibility("default")]] int pthread_create(pthread_t* handle,
                                                             const pthread_attr_t* settings,
                                                             void* (*start)(void*),
                                                             void* argument) noexcept {
  const auto create = next<pthread_create>("pthread_create");
  const HostCycleCounter untrapped;
  if (!in_program_or_thread()) {
    return create(handle, settings, start, argument);
  }
  ThreadGroup& group = own_thread_group();
  Process* process = in_program() ? &simulation().state().part<Process>() : parent_process;
  Thread* thread =
      std::make_unique<Thread>(start, argument, &group, process, group.threads.load()).release();
  while (!group.threads.compare_exchange_weak(thread->next, thread)) {
  }
  const int error = create(handle, settings, run_thread, thread);
  if (error != 0) {
    thread->id = -1;
  }
  return error;
}

}  // namespace mupi::shim

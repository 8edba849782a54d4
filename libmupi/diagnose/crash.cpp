#include "libmupi/diagnose/crash.hpp"

#include <fmt/format.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <optional>
#include <vector>

#include "engine/host_clock.hpp"
#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/diagnose/host_timer.hpp"
#include "libmupi/diagnose/suspension.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/process/faults.hpp"
#include "libmupi/process/output.hpp"
#include "libmupi/process/workers.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi {
namespace {

constexpr std::array crash_signals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};
constexpr std::size_t handler_stack_bytes = std::size_t{1} << 20;

// A crash may have left malloc locked, and the report then never comes.
constexpr std::int64_t reporting_nanoseconds = 5'000'000'000;
// The other ranks run on to find the earliest crash, but not while a million of them crash too.
constexpr std::int64_t crashing_nanoseconds = 200'000'000;

const char* crash_name(int signal) {
  switch (signal) {
    case SIGSEGV:
      return "segmentation fault";
    case SIGBUS:
      return "bus error";
    case SIGFPE:
      return "arithmetic error";
    case SIGILL:
      return "illegal instruction";
    default:
      return "abort";
  }
}

// A call through a bad pointer leaves no frame that could be unwound, but its caller's can be.
void step_back_from_wild_call([[maybe_unused]] const void* address,
                              [[maybe_unused]] void* context) {
#ifdef __x86_64__
  auto& registers = static_cast<ucontext_t*>(context)->uc_mcontext.gregs;
  if (registers[REG_RIP] == reinterpret_cast<greg_t>(address)) {
    registers[REG_RIP] = *reinterpret_cast<const greg_t*>(registers[REG_RSP]) - 1;
    registers[REG_RSP] += sizeof(greg_t);
  }
#endif
}

// All that the handler keeps lies here, because the handler itself may crash and be entered again:
// on a damaged stack while it walks, or on a damaged heap at any later time.
class CrashHandler {
 public:
  explicit CrashHandler(Simulation& simulation)
      : simulation_(simulation),
        clock_(simulation.service<ComputeClock>()),
        faults_(simulation.service<Faults>()),
        output_(simulation.service<Output>()) {}

  void enter(int signal, const siginfo_t& info, void* context) {
    const bool from_outside =
        info.si_code <= 0 && info.si_code != SI_TIMER && info.si_pid != worker_;
    if (host_process_id() != worker_ || from_outside) {
      die_of(signal);
    }
    const pid_t thread = host_thread_id();
    if (pid_t other = 0;
        !handling_thread_.compare_exchange_strong(other, thread) && other != thread) {
      for (;;) {
        syscall(SYS_ppoll, nullptr, 0, nullptr, nullptr, 0);  // That thread ends the run.
      }
    }
    abandon_signal_handler(context);
    if (stage_ == Stage::idle) {
      walk(signal, info, context);
    }
    if (std::exchange(stage_, Stage::reporting) == Stage::reporting) {
      leave_with_minimal_report();
    }
    if (thread == worker_ && simulation_.in_rank()) {
      end_crashed_rank();
    }
    abandon_outside_rank(thread == worker_);
  }

 private:
  enum class Stage : unsigned char { idle, walking, reporting };

  static void die_of(int signal) {
    const std::array<std::uintptr_t, 4> default_action{};
    syscall(SYS_rt_sigaction, signal, default_action.data(), nullptr, NSIG / 8);
    const std::uint64_t mask = std::uint64_t{1} << (signal - 1);
    syscall(SYS_rt_sigprocmask, SIG_UNBLOCK, &mask, nullptr, sizeof(mask));
    syscall(SYS_tgkill, host_process_id(), host_thread_id(), signal);
  }

  void walk(int signal, const siginfo_t& info, void* context) {
    stage_ = Stage::walking;
    signal_ = signal;
    address_.reset();
    if (info.si_code > 0 && info.si_code != SI_KERNEL && (signal == SIGSEGV || signal == SIGBUS)) {
      address_ = info.si_addr;
      step_back_from_wild_call(info.si_addr, context);
    }
    deadline_.emplace(SIGABRT).start(reporting_nanoseconds);
    walk_.capture();
  }

  [[nodiscard]] bool is_stack_overflow() const {
    const std::span<const std::byte> guard = simulation_.running_guard();
    const auto* address = static_cast<const std::byte*>(address_.value_or(nullptr));
    const auto frame = std::ranges::find_if(walk_.frames(), &StackFrame::interrupted);
    // A huge array steps over the guard, and takes the stack pointer along.
    const auto* depth = frame != walk_.frames().end()
                            ? reinterpret_cast<const std::byte*>(frame->stack_pointer)
                            : nullptr;
    return (address >= guard.data() && address < guard.data() + guard.size()) ||
           (depth != nullptr && depth < guard.data() && address >= depth - 128 &&
            address < guard.data());
  }

  [[nodiscard]] std::string cause(const std::string& victim) const {
    if (is_stack_overflow() && simulation_.is_in_side_thread()) {
      return fmt::format(
          "stack overflow in {}: raise its size with OMP_STACKSIZE or pthread_attr_setstacksize",
          victim);
    }
    if (is_stack_overflow()) {
      const std::size_t size = simulation_.config().stack_size;
      return fmt::format(
          "stack overflow in {}: it needs more than {}; raise that with --stack-size, say to {}MiB",
          victim, readable_bytes(size), std::max<std::size_t>(size >> 17, 8));
    }
    return fmt::format("{} in {}{}", crash_name(signal_), victim,
                       address_ ? fmt::format(", at address {}", *address_) : "");
  }

  [[noreturn]] void end_crashed_rank() {
    const char* call = std::exchange(simulation_.locals().call, "a crash");
    if (call == nullptr) {
      clock_.stop();
    }
    faults_.report({.time = simulation_.now(),
                    .rank = simulation_.rank(),
                    .exit_code = exit_code_of_signal(signal_),
                    .kind = is_stack_overflow() ? "stack overflow" : crash_name(signal_),
                    .message = cause((simulation_.is_in_side_thread() ? "a thread of " : "") +
                                     running_rank_text() +
                                     (call != nullptr ? fmt::format(", in {}", call) : "")),
                    .details = [walk = walk_] { return backtrace_text(walk.frames()); }});
    first_crash_ = first_crash_ != 0 ? first_crash_ : engine::host_nanoseconds();
    // Inside a call the rank may have left the simulator's own state half changed.
    if (call != nullptr || engine::host_nanoseconds() - first_crash_ > crashing_nanoseconds) {
      simulation_.engine().stop();
    }
    deadline_.reset();
    stage_ = Stage::idle;
    handling_thread_ = 0;
    simulation_.abandon_rank();
  }

  [[noreturn]] void abandon_outside_rank(bool on_main_thread) const {
    if (const auto& first = faults_.first(); first && first_crash_ != 0) {
      abandon_run(first->message, first->exit_code);
    }
    simulation_.locals().call = "a crash";
    const std::string victim =
        on_main_thread ? fmt::format(
                             "the simulator, with the memory of {} in place; a program that "
                             "writes out of bounds can cause this",
                             running_rank_text())
                       : "a thread of the simulator's";
    abandon_run(cause(victim) + backtrace_text(walk_.frames()), exit_code_of_signal(signal_));
  }

  [[noreturn]] void leave_with_minimal_report() {
    if (!std::exchange(is_leaving_, true) && claim_error_report()) {
      std::array<char, 160> words{};
      const char* end = fmt::format_to_n(words.data(), words.size(),
                                         "mupi: {} in rank {}, with too much damage to say more\n",
                                         crash_name(signal_), simulation_.rank())
                            .out;
      write_fully(output_.sink().descriptor(Stream::error), {words.data(), end});
      deadline_->start(reporting_nanoseconds);
      output_.emergency_flush();
    }
    leave_abruptly(exit_code_of_signal(signal_));
  }

  Simulation& simulation_;
  ComputeClock& clock_;
  Faults& faults_;
  Output& output_;
  pid_t worker_ = host_process_id();
  std::atomic<pid_t> handling_thread_ = 0;
  Stage stage_ = Stage::idle;
  bool is_leaving_ = false;
  int signal_ = 0;
  std::optional<const void*> address_;
  std::optional<HostTimer> deadline_;
  std::int64_t first_crash_ = 0;
  Backtrace walk_;
};

}  // namespace

void catch_crashes(Simulation& simulation) {
  static CrashHandler handler(simulation);
  const stack_t stack{
      .ss_sp = engine::Mapping(handler_stack_bytes, engine::Mapping::Use::sparse).leak(),
      .ss_flags = 0,
      .ss_size = handler_stack_bytes};
  sigaltstack(&stack, nullptr);
  struct sigaction action{};
  action.sa_sigaction = [](int signal, siginfo_t* info, void* context) {
    handler.enter(signal, *info, context);
  };
  action.sa_flags = SA_SIGINFO | SA_ONSTACK;
  for (const int signal : crash_signals) {
    sigaction(signal, &action, nullptr);
  }
}

}  // namespace mupi

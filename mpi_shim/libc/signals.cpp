#include "mpi_shim/libc/signals.hpp"

#include <fmt/core.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstring>
#include <optional>
#include <vector>

#include "libmupi/compute/page_reading.hpp"
#include "libmupi/process/fault.hpp"
#include "libmupi/process/faults.hpp"
#include "libmupi/process/workers.hpp"
#include "mpi_shim/libc/cycle_counter.hpp"
#include "mpi_shim/libc/next.hpp"
#include "mpi_shim/libc/pending_signals.hpp"
#include "mpi_shim/libc/process.hpp"
#include "mpi_shim/startup/arguments.hpp"
#include "mpi_shim/startup/preemption.hpp"

namespace mupi::shim {
namespace {

using Action = struct sigaction;

// libgfortran sets ten in every rank, so a whole Action with its mask would be dear.
struct RankAction {
  int signal;
  int flags;
  sighandler_t handler;
};
using RankActions = std::vector<RankAction>;

// What was installed before our dispatcher, for the signals that have it.
std::array<std::optional<Action>, NSIG> worker_actions;

int set_real_action(int signal, const Action* action, Action* former) {
  return next<::sigaction>("sigaction")(signal, action, former);
}

bool is_function(sighandler_t handler) { return handler != SIG_DFL && handler != SIG_IGN; }
bool is_among(int signal, std::initializer_list<int> signals) {
  return std::ranges::find(signals, signal) != signals.end();
}

RankAction* find_action(RankActions* actions, int signal) {
  if (actions == nullptr) {
    return nullptr;
  }
  const auto found = std::ranges::find(*actions, signal, &RankAction::signal);
  return found != actions->end() ? &*found : nullptr;
}

bool is_stack_overflow(int signal, const siginfo_t& info) {
  const std::span<std::byte> guard = simulation().running_guard();
  return signal == SIGSEGV && info.si_code > 0 && info.si_addr >= guard.data() &&
         info.si_addr < guard.data() + guard.size();
}

// Null if the signal is for the worker.
RankAction* action_to_take(int signal, const siginfo_t& info) {
  const bool from_outside = info.si_code != SI_TKILL;
  if (!in_program() || is_stack_overflow(signal, info) ||
      (from_outside && is_among(signal, {SIGINT, SIGTERM, SIGHUP, SIGQUIT}))) {
    return nullptr;
  }
  RankAction* action = find_action(find_own_part<RankActions>(), signal);
  return action != nullptr && action->handler != SIG_DFL ? action : nullptr;
}

void take_default_action(int signal, bool own_doing) {
  const bool crash = is_among(signal, {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP, SIGSYS});
  if (is_among(signal, {SIGTSTP, SIGTTIN, SIGTTOU})) {
    raise(SIGSTOP);
  } else if (crash || (own_doing && in_program())) {
    const std::string text = fmt::format("{} was ended by signal {} ({})", running_rank_text(),
                                         signal, strsignal(signal));
    if (!on_rank_thread()) {
      abandon_run(text, exit_code_of_signal(signal));
    }
    end_run(text, exit_code_of_signal(signal), "signal");
  } else if (!is_among(signal, {SIGCHLD, SIGCONT, SIGURG, SIGWINCH, SIGPIPE, SIGXFSZ})) {
    // The worker learns of those last two from the write that failed.
    simulation().service<Faults>().interrupt(signal);
  }
}

void call_handler(sighandler_t handler, int signal, siginfo_t* info, void* context) {
  // A handler that takes only the number ignores the rest.
  std::bit_cast<void (*)(int, siginfo_t*, void*)>(handler)(signal, info, context);
}

sighandler_t use(RankAction& action) {
  return (action.flags & SA_RESETHAND) != 0 ? std::exchange(action.handler, SIG_DFL)
                                            : action.handler;
}

void dispatch_signal(int signal, siginfo_t* info, void* context) {
  if ((signal == SIGSEGV || signal == SIGBUS) && info->si_code > 0 &&
      compute::skip_failed_page_read(context)) {
    return;
  }
  if (signal == SIGSEGV &&
      (emulate_cycle_counter(*info, context) || allow_write_to_arguments(info->si_addr))) {
    return;
  }
  if (is_for_all_ranks(*info)) {
    signal_all_ranks(signal);
    return;
  }
  RankAction* action = action_to_take(signal, *info);
  const sighandler_t handler =
      action != nullptr ? use(*action) : worker_actions[signal]->sa_handler;
  if (is_function(handler)) {
    call_handler(handler, signal, info, context);
  } else if (handler == SIG_DFL) {
    take_default_action(signal, info->si_code == SI_TKILL || signal == SIGPIPE);
  }
}

}  // namespace

void start_dispatching(int signal, int flags) {
  if (worker_actions[signal]) {
    return;
  }
  Action& former = worker_actions[signal].emplace();
  set_real_action(signal, nullptr, &former);
  Action action{};
  action.sa_sigaction = dispatch_signal;
  // A handler that ends its rank never returns, and must not leave the signal blocked for others.
  action.sa_flags = SA_SIGINFO | SA_NODEFER | (flags & SA_RESTART) | (former.sa_flags & SA_ONSTACK);
  set_real_action(signal, &action, nullptr);
}

bool has_handler(int signal) {
  const RankAction* action = find_action(find_own_part<RankActions>(), signal);
  return action != nullptr && is_function(action->handler);
}

void act_on_signal(siginfo_t signal) {
  RankAction* action = find_action(find_own_part<RankActions>(), signal.si_signo);
  const sighandler_t handler = action != nullptr ? use(*action) : SIG_DFL;
  if (is_function(handler)) {
    ucontext_t context{};
    call_handler(handler, signal.si_signo, &signal, &context);
  } else if (handler == SIG_DFL &&
             !is_among(signal.si_signo, {SIGCHLD, SIGCONT, SIGURG, SIGWINCH})) {
    take_default_action(signal.si_signo, true);
  }
}

void start_dispatching_signals() {
  start_dispatching(SIGSEGV, 0);
  start_dispatching(SIGBUS, 0);
  start_dispatching(SIGPIPE, SA_RESTART);
}

void install_rank_signal_actions() {
  for (int signal = 1; signal < NSIG; ++signal) {
    Action action{};
    set_real_action(signal, nullptr, &action);
    action = worker_actions[signal].value_or(action);
    action.sa_handler = is_function(action.sa_handler) ? SIG_DFL : action.sa_handler;
    if (const RankAction* own = find_action(find_own_part<RankActions>(), signal)) {
      action.sa_handler = own->handler;
      action.sa_flags = own->flags;
    }
    set_real_action(signal, &action, nullptr);
  }
}

#pragma GCC visibility push(default)
extern "C" {

int sigaction(int signal, const Action* action, Action* former) noexcept {
  if (!in_program() || signal <= 0 || signal >= NSIG ||
      is_among(signal, {SIGKILL, SIGSTOP, __SIGRTMIN, __SIGRTMIN + 1})) {
    return set_real_action(signal, action, former);
  }
  const RankAction* own = find_action(find_own_part<RankActions>(), signal);
  const RankAction before = own != nullptr ? *own : RankAction{signal, 0, SIG_DFL};
  if (action != nullptr) {
    auto* actions = own_part<RankActions>();
    std::erase_if(*actions, [signal](const RankAction& each) { return each.signal == signal; });
    actions->push_back({signal, action->sa_flags, action->sa_handler});
    if (!is_reserved_signal(signal) && signal != preemption_signal) {
      start_dispatching(signal, is_function(action->sa_handler) ? action->sa_flags : SA_RESTART);
    }
  }
  if (former != nullptr) {
    *former = {};
    former->sa_handler = before.handler;
    former->sa_flags = before.flags;
  }
  return 0;
}

sighandler_t signal(int signal, sighandler_t handler) noexcept {
  Action action{};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  return sigaction(signal, &action, &action) == 0 ? action.sa_handler : SIG_ERR;
}

// What signal() is in a program compiled as strict ISO C.
sighandler_t __sysv_signal(int signal, sighandler_t handler) noexcept {
  Action action{};
  action.sa_handler = handler;
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_NODEFER);
  return sigaction(signal, &action, &action) == 0 ? action.sa_handler : SIG_ERR;
}

// The worker's stack for signals stays, and serves the ranks' handlers as well. One in a rank's
// static data or heap would be away, or gone, when another rank needed it.
int sigaltstack(const stack_t* stack, stack_t* former) noexcept {
  return next<sigaltstack>("sigaltstack")(in_program() ? nullptr : stack, former);
}

// Other names for those two.
sighandler_t bsd_signal(int number, sighandler_t handler) noexcept {
  return signal(number, handler);
}
sighandler_t ssignal(int number, sighandler_t handler) noexcept { return signal(number, handler); }
sighandler_t sysv_signal(int number, sighandler_t handler) noexcept {
  return __sysv_signal(number, handler);
}

}  // extern "C"
#pragma GCC visibility pop

}  // namespace mupi::shim

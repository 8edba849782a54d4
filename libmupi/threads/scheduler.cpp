#include "libmupi/threads/scheduler.hpp"

#include <algorithm>
#include <utility>

#include "libmupi/compute/float_modes.hpp"

namespace mupi::threads {
namespace {

// A round of spinning lasts 1/32 of the spinning before it, within these bounds. It is cut short
// when another thread has done something.
constexpr Duration shortest_spin = Duration::nanoseconds(100);
constexpr Duration longest_spin = Duration::microseconds(100);
constexpr std::int64_t spin_growth = 32;
// Less work than this between two rounds is the loop's own.
constexpr Duration spinning_work = Duration::microseconds(2);

// So many calls without any time between them are a loop that waits, as on a flag under a lock.
constexpr std::uint32_t most_calls_in_no_time = 1U << 16;
constexpr Duration shortest_poll_step = Duration::microseconds(1);
constexpr std::int64_t poll_step_growth = 8;

void copy_own_locals(const RankLocals& from, RankLocals& to) {
  to.clock = from.clock;
  to.call = from.call;
  to.idle_reads = from.idle_reads;
  to.measuring_paused = from.measuring_paused;
  to.read_clock_since_poll = from.read_clock_since_poll;
}

}  // namespace

Scheduler::Scheduler(Simulation& simulation, std::unique_ptr<Thread> main, Duration cpu_time,
                     ThreadFigures& figures)
    : simulation_(simulation),
      waiting_(simulation.service<Waiting>()),
      figures_(figures),
      main_(main.get()),
      running_(main_),
      cores_(simulation.config().cores_per_rank(), simulation.now(), figures),
      cpu_time_(cpu_time) {
  main_->cpu_time_ = cpu_time;
  all_.emplace(main_->pointer_, std::move(main));
}

Thread* Scheduler::find(const void* pointer) const {
  const auto found = all_.find(pointer);
  return found != all_.end() ? found->second.get() : nullptr;
}

Time Scheduler::earliest() const { return is_alone() ? simulation_.now() : cores_.now(); }

void Scheduler::start(std::unique_ptr<Thread> thread) {
  const std::span<std::byte> stack = thread->space_.stack();
  thread->context_ = boost::context::detail::make_fcontext(stack.data() + stack.size(),
                                                           stack.size(), begin_thread);
  thread->locals_ = {.clock = simulation_.now(), .call = simulation_.locals().call};
  enqueue(*thread, simulation_.now());
  ++living_;
  ++figures_.started;
  all_.emplace(thread->pointer_, std::move(thread));
}

void Scheduler::begin_thread(engine::Transfer from) {
  auto& self = *static_cast<Scheduler*>(from.data);
  self.left_->context_ = from.fctx;
  copy_own_locals(self.running_->locals_, self.simulation_.locals());
  self.running_->run();
  self.end_running();
}

void Scheduler::end_running() {
  running_->has_ended_ = true;
  --living_;
  wake(running_);
  wake(&living_);
  run_next();
  broken_invariant("a thread that had ended was resumed");
}

void Scheduler::await_others() {
  while (living_ > 1) {
    wait(&living_);
  }
}

void Scheduler::forget(Thread& thread) {
  std::unique_ptr<Thread> owned = std::move(all_.extract(thread.pointer_).mapped());
  if (&thread == running_) {
    forgotten_ = std::move(owned);
  }
}

void Scheduler::add_work(Duration work, bool is_measured) {
  running_->work_ += work;
  running_->cpu_time_ += work;
  cpu_time_ += work;
  if (is_measured) {
    running_->measured_burst_ = ++measured_bursts_;
  }
}

void Scheduler::enqueue(Thread& thread, Time time) {
  thread.turn_ = {.time = time, .order = thread.order(), .thread = &thread};
  ready_.insert(thread.turn_);
}

void Scheduler::dequeue(Thread& thread) {
  if (thread.turn_.thread != nullptr) {
    ready_.erase(std::exchange(thread.turn_, {}));
  }
}

void Scheduler::stop_waiting(Thread& thread) {
  if (const void* address = std::exchange(thread.address_, nullptr)) {
    auto place = waiting_at_.lower_bound(address);
    while (place->second != &thread) {
      ++place;
    }
    waiting_at_.erase(place);
  }
}

void Scheduler::take_turn() {
  const Turn own{.time = simulation_.now(), .order = running_->order(), .thread = running_};
  if (awaiting_.empty() && own < first_turn()) {
    cores_.advance_to(own.time);
    return;
  }
  enqueue(*running_, own.time);
  run_next();
}

// The work began at the thread's last turn, which is the time of the cores.
void Scheduler::finish_work() {
  Thread& self = *running_;
  if (const Duration work = std::exchange(self.work_, {}); work != Duration() && !is_alone()) {
    cores_.start(&self, self.order(), work);
    run_next();
  }
  self.measured_burst_ = 0;
  take_turn();
}

void Scheduler::keep_order() {
  ++calls_;
  running_->is_spinning_ = false;
  leave_endless_poll();
  finish_work();
  // All that the thread has stored now lies in the past, so those that spin may look.
  if (spinners_ != 0 && wake(&spinners_) != 0) {
    take_turn();
  }
}

// The step is never longer than it must be to let the next thread run.
void Scheduler::leave_endless_poll() {
  Thread& self = *running_;
  const Time now = simulation_.now();
  if (std::exchange(self.last_call_, now) != now) {
    self.calls_in_no_time_ = 0;
    self.waiting_since_ = now;
  } else if (++self.calls_in_no_time_ >= most_calls_in_no_time && !is_alone()) {
    self.calls_in_no_time_ = 0;
    const Duration step =
        std::max((now - self.waiting_since_) / poll_step_growth, shortest_poll_step);
    const Time next = awaiting_.empty() ? first_turn().time : Time::never();
    self.last_call_ = next < now + step ? next + Duration::picoseconds(1) : now + step;
    simulation_.advance_to(self.last_call_);
  }
}

bool Scheduler::wait(const void* address, Time deadline) {
  Thread& self = *running_;
  self.was_woken_ = false;
  self.address_ = address;
  waiting_at_.emplace(address, &self);
  if (deadline != Time::never()) {
    enqueue(self, std::max(deadline, simulation_.now()));
  }
  run_next();
  return self.was_woken_;
}

int Scheduler::wake(const void* address, int most) {
  int woken = 0;
  for (; woken < most; ++woken) {
    const auto first = waiting_at_.lower_bound(address);
    if (first == waiting_at_.end() || first->first != address) {
      break;
    }
    interrupt(*first->second);
  }
  return woken;
}

void Scheduler::interrupt(Thread& thread) {
  if (thread.address_ != nullptr) {
    stop_waiting(thread);
    dequeue(thread);
    thread.was_woken_ = true;
    enqueue(thread, std::max(thread.locals_.clock, simulation_.now()));
  }
}

// A measured burst has made all its stores as soon as it has begun. So a thread that has spun
// through the start of one does not look until it has ended.
void Scheduler::spin() {
  Thread& self = *running_;
  if (!self.is_spinning_ || self.work_ > spinning_work) {
    keep_order();
    self.waiting_since_ = simulation_.now();
  }
  self.work_ = {};
  self.is_spinning_ = true;
  const Time now = simulation_.now();
  const Duration step =
      std::clamp((now - self.waiting_since_) / spin_growth, shortest_spin, longest_spin);
  const auto is_unseen = [seen = measured_bursts_](const Turn& each) {
    return each.thread->measured_burst_ > seen;
  };
  ++spinners_;
  if (!wait(&spinners_, now + step) && std::ranges::any_of(cores_.computing(), is_unseen)) {
    wait(&spinners_);
  }
  --spinners_;
}

Time Scheduler::await(Earliest earliest, bool final, Time deadline) {
  Thread::Condition condition{.earliest = earliest, .final = final, .deadline = deadline};
  running_->condition_ = &condition;
  awaiting_.push_back(running_);
  run_next();
  return condition.known;
}

// As far as is known.
Turn Scheduler::first_turn() {
  Turn first = ready_.empty() ? Turn() : *ready_.begin();
  if (!cores_.are_idle()) {
    first = std::min(first, cores_.first());
  }
  Time& clock = simulation_.locals().clock;
  const Time running_clock = clock;
  for (Thread* each : awaiting_) {
    Thread::Condition& condition = *each->condition_;
    clock = each->locals_.clock;  // The condition may read it.
    condition.known = condition.earliest();
    if (const Time due = std::min(condition.known, condition.deadline); due != Time::never()) {
      first = std::min(first, {std::max(due, clock), each->order(), each});
    }
  }
  clock = running_clock;
  return first;
}

// The same once no other rank can change it. Without any, the rank is parked for good.
Turn Scheduler::settled_turn() {
  const auto is_settled = [](const Thread* each) {
    return each->condition_->final && each->condition_->known != Time::never();
  };
  if (const Turn first = first_turn();
      first.thread != nullptr && std::ranges::all_of(awaiting_, is_settled)) {
    return first;
  }
  if (awaiting_.size() == 1 && active_others() == 1) {
    const Thread& only = *awaiting_.front();
    simulation_.locals().clock = only.locals_.clock;
    waiting_.settle_rank(only.condition_->earliest, only.condition_->final,
                         only.condition_->deadline);
  } else {
    waiting_.settle_rank([this] { return first_turn().time; }, false, Time::never());
  }
  return first_turn();
}

// The running thread has been queued, or waits. This returns at its next turn.
void Scheduler::run_next() {
  Thread& self = *running_;
  copy_own_locals(simulation_.locals(), self.locals_);
  const Turn turn = settled_turn();
  Thread& next = *turn.thread;
  cores_.advance_to(turn.time);
  if (next.condition_ != nullptr) {
    next.condition_ = nullptr;
    std::erase(awaiting_, &next);
  } else if (next.turn_.thread != nullptr) {
    dequeue(next);
    stop_waiting(next);
  } else {
    cores_.remove_first();
  }
  if (turn.time > next.locals_.clock) {
    next.locals_.clock = turn.time;
    next.locals_.idle_reads = 0;
  }
  if (&next != &self) {
    ++switches_;
    const compute::FloatModes::Aside modes(simulation_);
    running_ = &next;
    left_ = &self;
    jump_to(next);
    while (errand_ != nullptr) {
      Thread& sender = *left_;
      (*std::exchange(errand_, nullptr))();
      left_ = &self;
      jump_to(sender);
    }
    self.resumed();
  }
  copy_own_locals(self.locals_, simulation_.locals());
}

// Whoever comes back has put itself in `left_`.
void Scheduler::jump_to(Thread& thread) {
  engine::set_thread_pointer(thread.pointer_);
  const engine::Transfer back = boost::context::detail::jump_fcontext(thread.context_, this);
  left_->context_ = back.fctx;
}

// A report of where the rank is stuck walks the main thread's stack, so it names that one's call.
void Scheduler::park(absl::FunctionRef<void()> action) {
  if (running_ == main_) {
    action();
    return;
  }
  const char* call = std::exchange(simulation_.locals().call, main_->locals_.call);
  errand_ = &action;
  left_ = running_;
  jump_to(*main_);
  simulation_.locals().call = call;
}

void Scheduler::abandon() { engine::set_thread_pointer(main_->pointer_); }

}  // namespace mupi::threads

// Runs the threads of one rank, one at a time, inside the rank's fiber.
//
// A thread runs its own code until its next call, and there waits until it is the earliest. So
// locks, schedules and MPI calls happen in the order of virtual time, and whoever wakes a thread
// gives it the time. While a thread waits for other ranks, a later one goes on only when the safe
// time has passed it, since the first might yet wake sooner. Otherwise the rank runs ahead as
// usual.
#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <vector>

#include "absl/container/btree_map.h"
#include "absl/container/btree_set.h"
#include "libmupi/p2p/waiting.hpp"
#include "libmupi/rank_threads.hpp"
#include "libmupi/simulation.hpp"
#include "libmupi/threads/cores.hpp"
#include "libmupi/threads/thread.hpp"

namespace mupi::threads {

// What may switch threads is for use inside a call.
class Scheduler final : public RankThreads {
 public:
  // The running rank becomes its main thread, which has used so much CPU time.
  Scheduler(Simulation& simulation, std::unique_ptr<Thread> main, Duration cpu_time,
            ThreadFigures& figures);

  [[nodiscard]] Thread& running() const { return *running_; }
  [[nodiscard]] Thread& main() const { return *main_; }
  // By its thread pointer. Null if it has been forgotten.
  [[nodiscard]] Thread* find(const void* pointer) const;
  // Those other than the running one that go on without being woken.
  [[nodiscard]] std::size_t active_others() const {
    return ready_.size() + cores_.computing().size() + awaiting_.size();
  }
  [[nodiscard]] Duration cpu_time() const { return cpu_time_; }
  [[nodiscard]] std::uint64_t calls() const { return calls_; }
  [[nodiscard]] std::uint64_t switches() const { return switches_; }

  std::uint32_t next_number() { return ++numbers_; }
  // It starts at the running thread's time.
  void start(std::unique_ptr<Thread> thread);
  [[noreturn]] void end_running();
  // Until the running thread is the last.
  void await_others();
  // One that has ended, or the running one just before it does.
  void forget(Thread& thread);

  // Returns when the running thread's work has had its share of the cores, and it is the earliest.
  void keep_order();
  // Until another wakes it at that address. False if the deadline came first.
  bool wait(const void* address, Time deadline = Time::never());
  // Those that have waited longest. Returns how many there were.
  int wake(const void* address, int most = std::numeric_limits<int>::max());
  // Wherever it waits, if it does.
  void interrupt(Thread& thread);
  // One round of a loop that waits for another thread's store.
  void spin();

  [[nodiscard]] bool is_alone() const override { return active_others() == 0; }
  [[nodiscard]] Time earliest() const override;
  [[nodiscard]] std::uint32_t number() const override { return running_->number_; }
  [[nodiscard]] std::span<std::byte> own_stack() const override { return running_->space_.stack(); }
  void add_work(Duration work, bool is_measured) override;
  Time await(Earliest earliest, bool final, Time deadline) override;
  void park(absl::FunctionRef<void()> action) override;
  void abandon() override;

 private:
  static void begin_thread(engine::Transfer from);

  void finish_work();
  void leave_endless_poll();
  void enqueue(Thread& thread, Time time);
  void dequeue(Thread& thread);
  void stop_waiting(Thread& thread);
  void take_turn();
  void run_next();
  Turn first_turn();
  Turn settled_turn();
  void jump_to(Thread& thread);

  Simulation& simulation_;
  Waiting& waiting_;
  ThreadFigures& figures_;
  absl::btree_map<const void*, std::unique_ptr<Thread>> all_;
  std::unique_ptr<Thread> forgotten_;  // It still ran when it was.
  Thread* main_;
  Thread* running_;
  Thread* left_ = nullptr;  // The thread whose stack was left last.
  Cores cores_;
  absl::btree_set<Turn> ready_;
  absl::btree_multimap<const void*, Thread*> waiting_at_;
  std::vector<Thread*> awaiting_;                      // Those with a condition.
  const absl::FunctionRef<void()>* errand_ = nullptr;  // For the main thread.
  std::size_t living_ = 1;
  std::uint32_t numbers_ = 0;
  std::uint32_t spinners_ = 0;
  std::uint64_t measured_bursts_ = 0;
  std::uint64_t calls_ = 0;
  std::uint64_t switches_ = 0;
  Duration cpu_time_;
};

}  // namespace mupi::threads

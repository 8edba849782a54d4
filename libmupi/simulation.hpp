// One worker's part of a simulated MPI job: the engine, the ranks that it hosts, and the services
// (point-to-point, collectives, output, ...) that they share.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "engine/engine.hpp"
#include "libmupi/config.hpp"
#include "libmupi/event_kinds.hpp"
#include "libmupi/rank_locals.hpp"
#include "libmupi/rank_state.hpp"
#include "libmupi/rank_threads.hpp"
#include "libmupi/service.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi {

class Simulation {
 public:
  // Each rank runs `body` in its fiber, and ends when that returns or calls end_rank().
  Simulation(Config config, engine::Transport& transport, std::function<void()> body);
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;
  ~Simulation();

  // Starts all local ranks, and returns when every worker has run out of work or one has stopped
  // the engine. Ranks that are unfinished without a stop are deadlocked.
  void run();

  [[nodiscard]] const Config& config() const { return config_; }
  [[nodiscard]] const Machine& machine() const { return config_.machine; }
  engine::Engine& engine() { return engine_; }
  engine::Fibers& fibers() { return fibers_; }

  // The worker's one instance of a service, made on first use. One that takes packets must also
  // be listed in services.cpp, so that it exists before any comes.
  template <std::derived_from<Service> T>
  T& service() {
    if (instance<T> == nullptr) [[unlikely]] {
      add_service(std::make_unique<T>(*this), reinterpret_cast<void**>(&instance<T>));
    }
    return *instance<T>;
  }

  // The rank that is running, or is being visited. Between ranks it means nothing.
  [[nodiscard]] Rank rank() const { return first_ + fibers_.resident(); }
  [[nodiscard]] bool in_rank() const { return fibers_.in_fiber(); }
  RankLocals& locals() { return locals_; }
  [[nodiscard]] Time now() const { return locals_.clock; }
  void advance_to(Time time) {
    if (time > locals_.clock) {
      locals_.clock = time;
      locals_.idle_reads = 0;
    }
  }

  // A local rank's state, made on first use.
  RankState& state(Rank rank) {
    RankState*& state = states_[rank - first_];
    if (state == nullptr) [[unlikely]] {
      state = std::make_unique<RankState>().release();
    }
    return *state;
  }
  RankState& state() { return state(rank()); }
  [[nodiscard]] RankState* find_state(Rank rank) const { return states_[rank - first_]; }

  // The running rank's threads, or null if it has never started one. The clock is then that of the
  // running thread.
  [[nodiscard]] RankThreads* threads() const { return threads_; }
  RankThreads* exchange_threads(RankThreads* threads) { return std::exchange(threads_, threads); }
  // Then a wait must leave the rank to them, and cannot use block().
  [[nodiscard]] bool has_active_threads() const {
    return threads_ != nullptr && !threads_->is_alone();
  }
  [[nodiscard]] std::span<std::byte> running_stack() const;
  [[nodiscard]] bool is_in_side_thread() const {
    return threads_ != nullptr && threads_->number() != 0;
  }
  // The pages under that stack, where it faults when it overflows.
  [[nodiscard]] std::span<std::byte> running_guard() const;

  // Parks the running rank until Engine::wake() or resume() names it.
  void block() {
    if (threads_ != nullptr) [[unlikely]] {
      block_with_threads();
    } else {
      fibers_.block();
    }
  }
  // Returns when everything up to the rank's clock, or up to an earlier time, has happened
  // everywhere.
  void await_safe_time() { await_passing(now()); }
  void await_passing(Time time);
  // These two only pace the host, so they leave the order of a rank's threads alone. The first
  // lets the other ready ranks run, and the second waits for the safe time.
  void give_way();
  void hold_back();
  [[noreturn]] void end_rank();
  // The same after a fault. Nothing of the rank's is destroyed, and it counts as unfinished.
  [[noreturn]] void abandon_rank();

  // From a handler: puts a parked rank's stack, globals and locals at their addresses, where they
  // stay until another rank runs or is visited. rank() and state() then name it.
  void visit(Rank rank) { fibers_.make_resident(rank - first_); }
  // Whether any of the bytes lie in a stack or in globals. Others, such as the heap's, are at
  // their addresses whichever rank runs.
  [[nodiscard]] bool is_swapped(const void* address, std::size_t bytes) const {
    return fibers_.memory().is_swapped(address, bytes);
  }

  [[nodiscard]] Rank finished_ranks() const { return finished_; }
  [[nodiscard]] Time latest_finish() const { return latest_finish_; }

  static inline Simulation* current = nullptr;  // The shim's entry points have no other way here.

 private:
  struct OwnedService {
    std::unique_ptr<Service> service;
    void** instance;
  };
  template <class T>
  static inline T* instance = nullptr;

  template <class T>
  void add_service(std::unique_ptr<T> service, void** slot) {
    *slot = service.get();
    services_.push_back({std::move(service), slot});
  }
  static void rank_main(void* simulation);
  void block_with_threads();

  Config config_;
  Rank first_;
  engine::Fibers fibers_;
  RankLocals& locals_;
  RankThreads* threads_ = nullptr;
  engine::Engine engine_;
  engine::ZeroedArray<RankState*> states_;
  std::function<void()> body_;
  std::vector<OwnedService> services_;
  Rank finished_ = 0;
  Time latest_finish_;
};

inline Simulation& simulation() { return *Simulation::current; }

}  // namespace mupi

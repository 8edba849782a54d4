// One worker's part of a simulated MPI job: the engine, the ranks that it hosts, and the services
// (point-to-point, collectives, output, ...) that they share.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "engine/engine.hpp"
#include "libmupi/config.hpp"
#include "libmupi/event_kinds.hpp"
#include "libmupi/rank_locals.hpp"
#include "libmupi/rank_state.hpp"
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

  // Parks the running rank until Engine::wake() or resume() names it.
  void block() { fibers_.block(); }
  // Parks the running rank until everything up to its clock has happened everywhere.
  void await_safe_time() { engine_.await_passing(now()); }
  [[noreturn]] void end_rank();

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

  Config config_;
  Rank first_;
  engine::Fibers fibers_;
  RankLocals& locals_;
  engine::Engine engine_;
  engine::ZeroedArray<RankState*> states_;
  std::function<void()> body_;
  std::vector<OwnedService> services_;
  Rank finished_ = 0;
  Time latest_finish_;
};

inline Simulation& simulation() { return *Simulation::current; }

}  // namespace mupi

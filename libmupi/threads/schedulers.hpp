// The schedulers of a worker's ranks. Only a rank that has started a thread has one.
#pragma once

#include <memory>
#include <optional>

#include "libmupi/run_figures.hpp"
#include "libmupi/threads/scheduler.hpp"

namespace mupi::threads {

// Of the running rank. Null if it has never had a thread.
inline Scheduler* find_scheduler(Simulation& simulation) {
  return static_cast<Scheduler*>(simulation.threads());
}

class Schedulers final : public Service {
 public:
  explicit Schedulers(Simulation& simulation) : simulation_(simulation) {}

  // For the running rank, which has none.
  Scheduler& make(std::unique_ptr<Thread> main, Duration cpu_time);
  void note_unknown_runtime() { figures_.has_unknown_runtime = true; }

  // After the run, and on all workers together. Worker 0 adds to its summary.
  void add_to_summary(std::optional<Summary>& summary);

 private:
  class Switch;

  Simulation& simulation_;
  Switch* switch_ = nullptr;
  ThreadFigures figures_;
};

}  // namespace mupi::threads

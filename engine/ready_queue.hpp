// The work that needs no order: fibers that can run, and deferred tasks. Fibers run in rounds, so
// that nothing starves and the earliest time in it is known without a search.
#pragma once

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

#include "engine/event.hpp"

namespace mupi::engine {

class ReadyQueue {
 public:
  // Consecutive fibers are one entry, so a barrier's release costs no memory for each.
  struct Run {
    ProcessId first;
    ProcessId count;
  };
  struct Round {
    std::vector<Run> runs;
    Time earliest = Time::never();
  };

  void add(ProcessId first, ProcessId count, Time time) {
    next_.earliest = std::min(next_.earliest, time);
    if (!next_.runs.empty() && next_.runs.back().first + next_.runs.back().count == first) {
      next_.runs.back().count += count;
    } else {
      next_.runs.push_back({first, count});
    }
  }
  // For a fiber that another has just given something, which is in the cache now.
  void add_soon(ProcessId index, Time time) {
    earliest_soon_ = std::min(earliest_soon_, time);
    soon_.push_back(index);
  }
  void add_task(const Event& task) {
    earliest_task_ = std::min(earliest_task_, task.time);
    tasks_.push_back(task);
  }

  [[nodiscard]] bool empty() const { return next_.runs.empty() && soon_.empty() && tasks_.empty(); }
  [[nodiscard]] bool has_tasks() const { return !tasks_.empty(); }
  // The open round counts until it is closed.
  [[nodiscard]] Time earliest() const {
    return std::min({open_.earliest, next_.earliest, earliest_soon_, earliest_task_});
  }

  // Runs the tasks, and those that they add.
  template <class Action>
  void run_tasks(Action action) {
    while (!tasks_.empty()) {
      std::swap(tasks_, running_tasks_);
      std::ranges::for_each(running_tasks_, action);
      running_tasks_.clear();
    }
    earliest_task_ = Time::never();
  }

  // Takes those fibers into the open round. What is added from now on waits for the next call.
  std::span<const ProcessId> take_soon() {
    open_.earliest = std::min(open_.earliest, std::exchange(earliest_soon_, Time::never()));
    running_soon_.clear();
    std::swap(soon_, running_soon_);
    return running_soon_;
  }

  // What is added from now on belongs to the next round.
  const Round& open_round() {
    std::swap(open_, next_);
    return open_;
  }
  void close_round() {
    open_.runs.clear();
    open_.earliest = Time::never();
  }

 private:
  Round open_;
  Round next_;
  std::vector<ProcessId> soon_;
  std::vector<ProcessId> running_soon_;
  Time earliest_soon_ = Time::never();
  std::vector<Event> tasks_;
  std::vector<Event> running_tasks_;
  Time earliest_task_ = Time::never();
};

}  // namespace mupi::engine

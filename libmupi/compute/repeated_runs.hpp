// A worker's part in --repeat: it takes over the bursts of the run before, leaves its own to the
// next, and says in the summary how far the runs agreed.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "libmupi/compute/burst_history.hpp"
#include "libmupi/rank_observer.hpp"
#include "libmupi/run_figures.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class RepeatedRuns final : public Service, private RankObserver {
 public:
  // Throws std::runtime_error if the folder of the bursts cannot be used.
  explicit RepeatedRuns(Simulation& simulation);

  // BurstHistory::least() for the running rank.
  LeastTime least(const char* call, double picoseconds, std::uintptr_t return_address) {
    return history_.least(simulation_.fibers().resident(), call, picoseconds, return_address);
  }

  // After gather_summary(), and on all workers together. Worker 0 adds to its summary, and gets the
  // reason why some worker could not save its bursts, or nothing.
  std::string conclude(std::optional<Summary>& summary);

 private:
  void message_read(const MessageFacts& message) override {
    history_.note_message(simulation_.fibers().resident(), message.from, message.tag,
                          message.bytes);
  }

  Simulation& simulation_;
  int turn_;  // A script may start several simulations in one run, and each has its own files.
  BurstHistory history_;
};

}  // namespace mupi

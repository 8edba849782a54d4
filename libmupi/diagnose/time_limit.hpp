// Suspends each rank as its clock passes --time-limit. The others go on until they reach it too or
// wait, so where they all stop does not depend on the workers.
#pragma once

#include "libmupi/rank_observer.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class ComputeClock;
class PostMortem;

class TimeLimit final : public Service, private RankObserver {
 public:
  explicit TimeLimit(Simulation& simulation);

  // From a signal handler that has caught a rank in its own code, where measured time passes.
  void check_computing_rank(void* context);

 private:
  void call_entered(const char* call, const void* return_address) override;
  void call_left() override;
  [[noreturn]] void suspend();

  Simulation& simulation_;
  ComputeClock& clock_;
  PostMortem& post_mortem_;
  Time limit_;
  Time last_entry_;
};

}  // namespace mupi

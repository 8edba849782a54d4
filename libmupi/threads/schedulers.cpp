#include "libmupi/threads/schedulers.hpp"

#include <algorithm>
#include <utility>

#include "libmupi/compute/compute_clock.hpp"
#include "libmupi/gather.hpp"

namespace mupi::threads {

// Keeps Simulation::threads() that of the resident rank.
class Schedulers::Switch final : public engine::Swappable {
 public:
  explicit Switch(Simulation& simulation)
      : simulation_(simulation), parked_(simulation.engine().local_count()) {}

  void store(engine::ProcessId index) override {
    parked_[index] = simulation_.exchange_threads(nullptr);
  }
  void discard(engine::ProcessId /*index*/) override {
    const std::unique_ptr<RankThreads> ended(simulation_.exchange_threads(nullptr));
  }
  void load(engine::ProcessId index) override { simulation_.exchange_threads(parked_[index]); }

 private:
  Simulation& simulation_;
  engine::ZeroedArray<RankThreads*> parked_;
};

Scheduler& Schedulers::make(std::unique_ptr<Thread> main, Duration cpu_time) {
  if (switch_ == nullptr) {
    auto made = std::make_unique<Switch>(simulation_);
    switch_ = made.get();
    simulation_.fibers().memory().attach(std::move(made));
  }
  simulation_.exchange_threads(
      std::make_unique<Scheduler>(simulation_, std::move(main), cpu_time, figures_).release());
  return *find_scheduler(simulation_);
}

void Schedulers::add_to_summary(std::optional<Summary>& summary) {
  figures_.work = simulation_.service<ComputeClock>().all_work();
  ThreadFigures all;
  for (const ThreadFigures& part : gather_values(simulation_.engine(), figures_)) {
    all.add(part);
  }
  const int cores = simulation_.config().cores_per_rank();
  if (!summary || (all.started == 0 && cores == 1)) {
    return;
  }
  const TimeSum finish = summary->total.latest_finish.since_start().in_picoseconds();
  const CoreSupply supply{.cores_per_rank = cores, .rank_time = finish * summary->config.ranks};
  std::ranges::move(thread_notes(all, supply), std::back_inserter(summary->notes));
  summary->sections.push_back({.key = "threads", .json = threads_json(all, supply)});
}

}  // namespace mupi::threads

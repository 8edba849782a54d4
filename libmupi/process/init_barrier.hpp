// Holds each rank in MPI_Init until all have entered it, and takes no time of its own.
#pragma once

#include <map>

#include "libmupi/p2p/request.hpp"
#include "libmupi/simulation.hpp"

namespace mupi {

class InitBarrier final : public Service {
 public:
  explicit InitBarrier(Simulation& simulation);

  void enter();

 private:
  void receive(const engine::Packet& packet) override;
  void wait_among_threads();
  void arrive();
  void count_worker();
  void tell(engine::WorkerId worker);
  void release();

  Simulation& simulation_;
  engine::Engine& engine_;
  Rank ranks_ = 0;
  engine::WorkerId workers_ = 0;  // Those whose ranks are all in, as worker 0 knows.
  Time latest_;
  std::map<Rank, Request*> with_threads_;  // Of the ranks whose other threads go on meanwhile.
};

}  // namespace mupi

// Holds each rank in MPI_Init until all have entered it, and takes no time of its own.
#pragma once

#include "libmupi/simulation.hpp"

namespace mupi {

class InitBarrier final : public Service {
 public:
  explicit InitBarrier(Simulation& simulation);

  void enter();

 private:
  void receive(const engine::Packet& packet) override;
  void arrive();
  void count_worker();
  void tell(engine::WorkerId worker);
  void release();

  Simulation& simulation_;
  engine::Engine& engine_;
  Rank ranks_ = 0;
  engine::WorkerId workers_ = 0;  // Those whose ranks are all in, as worker 0 knows.
  Time latest_;
};

}  // namespace mupi

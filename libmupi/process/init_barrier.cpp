#include "libmupi/process/init_barrier.hpp"

#include <algorithm>

namespace mupi {

InitBarrier::InitBarrier(Simulation& simulation)
    : simulation_(simulation), engine_(simulation.engine()) {
  engine_.handle(kinds::init, *this);
}

void InitBarrier::enter() {
  arrive();
  simulation_.block();
  simulation_.advance_to(latest_);
}

// Its frame is gone by the time that the rank is parked.
[[gnu::noinline]] void InitBarrier::arrive() {
  latest_ = std::max(latest_, simulation_.now());
  if (++ranks_ != engine_.local_count()) {
    return;
  }
  if (engine_.self() == 0) {
    count_worker();
  } else {
    tell(0);
  }
}

void InitBarrier::count_worker() {
  if (++workers_ == engine_.partition().workers()) {
    for (engine::WorkerId worker = 1; worker < workers_; ++worker) {
      tell(worker);
    }
    release();
  }
}

// The ranks go on a lookahead before the stamp. That is safe, since the safe time stands still
// while a packet is in flight, and nothing that they do takes effect sooner than the stamp.
void InitBarrier::tell(engine::WorkerId worker) {
  engine_.send(worker, kinds::init, latest_ + engine_.lookahead().remote,
               engine::bytes_of(latest_));
}

void InitBarrier::release() { engine_.wake(engine_.first_local(), latest_, engine_.local_count()); }

void InitBarrier::receive(const engine::Packet& packet) {
  engine::Bytes bytes = packet.bytes;
  latest_ = std::max(latest_, engine::take<Time>(bytes));
  if (engine_.self() == 0) {
    count_worker();
  } else {
    release();
  }
}

}  // namespace mupi

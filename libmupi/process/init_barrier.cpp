#include "libmupi/process/init_barrier.hpp"

#include <algorithm>

#include "libmupi/p2p/waiting.hpp"

namespace mupi {

InitBarrier::InitBarrier(Simulation& simulation)
    : simulation_(simulation), engine_(simulation.engine()) {
  engine_.handle(kinds::init, *this);
}

void InitBarrier::enter() {
  if (simulation_.has_active_threads()) [[unlikely]] {
    wait_among_threads();
    return;
  }
  arrive();
  simulation_.block();
  simulation_.advance_to(latest_);
}

[[gnu::noinline]] void InitBarrier::wait_among_threads() {
  const RequestPtr request = make_request<Request>(simulation_.rank());
  with_threads_[simulation_.rank()] = request.get();
  arrive();
  simulation_.service<Waiting>().wait(*request);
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

// A rank's other threads may have come up to the stamp, so its wait does not end sooner.
void InitBarrier::release() {
  Rank first = engine_.first_local();
  for (const auto& [rank, request] : with_threads_) {
    engine_.wake(first, latest_, rank - first);
    request->end_at(latest_ + engine_.lookahead().remote);
    first = rank + 1;
  }
  engine_.wake(first, latest_, engine_.first_local() + engine_.local_count() - first);
}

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

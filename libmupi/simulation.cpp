#include "libmupi/simulation.hpp"

#include <algorithm>
#include <utility>

#include "engine/thread_space.hpp"

namespace mupi {
namespace {

constexpr RankLocals initial_locals{};

}  // namespace

Simulation::Simulation(Config config, engine::Transport& transport, std::function<void()> body)
    : config_(std::move(config)),
      first_(config_.partition().first(transport.self())),
      fibers_(config_.partition().count(transport.self()), config_.stack_size,
              engine::bytes_of(initial_locals), rank_main, this),
      locals_(*static_cast<RankLocals*>(fibers_.memory().locals())),
      engine_(config_.partition(),
              {.local = machine().least_latency(), .remote = machine().least_latency()}, transport,
              &fibers_),
      states_(engine_.local_count()),
      body_(std::move(body)) {
  current = this;
  install_services(*this);
}

Simulation::~Simulation() {
  while (!services_.empty()) {
    void** slot = services_.back().instance;
    services_.pop_back();
    *slot = nullptr;
  }
  current = nullptr;
}

void Simulation::run() {
  engine_.wake(first_, Time(), engine_.local_count());
  engine_.run();
}

void Simulation::rank_main(void* simulation) {
  auto& self = *static_cast<Simulation*>(simulation);
  self.body_();
  self.end_rank();
}

void Simulation::end_rank() {
  ++finished_;
  latest_finish_ = std::max(latest_finish_, now());
  if (RankState* state = find_state(rank())) {
    // One at a time, because a part's destructor may use the older parts.
    while (state->drop_newest_part()) {
    }
    std::default_delete<RankState>()(std::exchange(states_[rank() - first_], nullptr));
  }
  abandon_rank();
}

void Simulation::abandon_rank() {
  if (threads_ != nullptr) {
    threads_->abandon();
  }
  fibers_.finish();
}

std::span<std::byte> Simulation::running_stack() const {
  return is_in_side_thread() ? threads_->own_stack() : fibers_.memory().stack();
}

std::span<std::byte> Simulation::running_guard() const {
  constexpr std::size_t bytes = engine::ThreadSpace::guard_bytes;
  return is_in_side_thread() ? std::span(running_stack().data() - bytes, bytes)
                             : fibers_.memory().guard();
}

void Simulation::block_with_threads() {
  threads_->park([this] { fibers_.block(); });
}

void Simulation::await_passing(Time time) {
  if (threads_ == nullptr) {
    engine_.await_passing(time);
  } else if (threads_->is_alone()) {
    threads_->park([&] { engine_.await_passing(time); });
  } else {
    threads_->await([time] { return time; }, false, Time::never());
  }
}

void Simulation::give_way() {
  if (threads_ == nullptr) {
    engine_.yield(now());
  } else {
    threads_->park([this] { engine_.yield(threads_->earliest()); });
  }
}

void Simulation::hold_back() {
  if (threads_ == nullptr) {
    engine_.await_passing(now());
  } else {
    threads_->park([this] { engine_.await_passing(threads_->earliest()); });
  }
}

}  // namespace mupi

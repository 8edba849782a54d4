#include "libmupi/collectives/channel.hpp"

#include <algorithm>

#include "libmupi/collectives/dispatcher.hpp"

namespace mupi::collectives {
namespace {

// How far a member may run ahead of the others before it gives way to them.
constexpr std::size_t most_instances_ahead = 64;
constexpr std::size_t most_bytes_ahead = std::size_t{16} << 20;

}  // namespace

Channel::Channel(Simulation& simulation, Communicator& communicator, bool counting)
    : simulation_(simulation),
      waiting_(simulation.service<Waiting>()),
      dispatcher_(simulation.service<Dispatcher>()),
      counts_(simulation.service<CallCounter>().counts),
      communicator_(communicator),
      distribution_(communicator.group(), simulation.engine()),
      sequences_(counting ? distribution_.local_count() : 0),
      costs_(simulation, communicator.group()) {}

Channel& Channel::attach(Simulation& simulation, Communicator& communicator) {
  communicator.collective_state() = std::make_unique<Channel>(simulation, communicator);
  return static_cast<Channel&>(*communicator.collective_state());
}

Instance* Channel::find(std::uint32_t sequence, const Signature& signature) {
  const auto is_open = [&] { return sequence - oldest_sequence_ < open_.size(); };
  const auto is_far_ahead = [&] {
    const std::size_t each = signature.bytes * distribution_.local_count();
    return !is_open() && live_instances_ > 2 &&
           (live_instances_ > most_instances_ahead || each > most_bytes_ahead / live_instances_);
  };
  // Neither wait takes virtual time, and the earliest rank gets past both.
  if (is_far_ahead()) {
    simulation_.give_way();
    if (is_far_ahead()) {
      simulation_.hold_back();
    }
  }
  return is_open() ? open_[sequence - oldest_sequence_].get() : nullptr;
}

void Channel::open(Instance* instance) {
  open_.emplace_back(instance);
  oldest_ = open_.front().get();
  if (distribution_.own_place() == 0 && !sequences_.empty()) {
    ++(instance->uses_leader() ? counts_.leader : counts_.messages);
  }
  if (distribution_.hosts().size() > 1) {
    dispatcher_.connect(*instance);
  }
}

InstancePtr Channel::close_oldest() {
  InstancePtr closed = std::move(open_.front());
  open_.pop_front();
  oldest_ = open_.empty() ? nullptr : open_.front().get();
  ++oldest_sequence_;
  return closed;
}

Time Channel::start_sending(int rank, Duration length) {
  sending_ends_.resize(distribution_.local_count());
  Time& end = sending_ends_[distribution_.local_index(rank)];
  const Time start = std::max(simulation_.now(), end);
  end = start + length;
  return start;
}

}  // namespace mupi::collectives

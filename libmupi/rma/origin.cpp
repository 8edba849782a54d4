#include "libmupi/rma/origin.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace mupi::rma {
namespace {

// A rank waits once this much is on its way, out or back, which bounds the memory of a flood.
constexpr std::size_t most_bytes_ahead = std::size_t{16} << 20;

}  // namespace

Origin::Origin(Simulation& simulation, Context window)
    : simulation_(simulation),
      network_(network::model_of(simulation)),
      dispatcher_(simulation.service<Dispatcher>()),
      waiting_(simulation.service<Waiting>()),
      window_(window) {}

Origin::Peer& Origin::peer(Rank target) {
  std::unique_ptr<Peer>& peer = peers_[target];
  if (peer == nullptr) {
    peer = std::make_unique<Peer>();
  }
  return *peer;
}

Origin::Claim Origin::claim_on(Rank target) const {
  const auto found = peers_.find(target);
  return found != peers_.end() ? found->second->claim : Claim::none;
}

std::vector<Rank> Origin::claimed(Claim claim) const {
  std::vector<Rank> targets;
  for (const auto& [target, peer] : peers_) {
    if (peer->claim == claim) {
      targets.push_back(target);
    }
  }
  return targets;
}

// Addresses a request, charges the rank for it, and gives the time at which it leaves.
Time Origin::depart(PacketHead& head, Rank target, std::size_t bytes) {
  head.window = window_;
  head.from = simulation_.rank();
  head.to = target;
  const auto [departure, sender_free] =
      network_.depart(head.from, target, bytes, simulation_.now());
  simulation_.advance_to(sender_free);
  return departure;
}

void Origin::signal_unordered(Rank target, Action action) {
  auto request = std::make_unique<Packet>(PacketHead{.action = action}, 0);
  request->head.arrival =
      depart(request->head, target, 0) + network_.latency(simulation_.rank(), target);
  dispatcher_.send(std::move(request));
}

Time Origin::send(Rank target, PacketPtr request, std::unique_ptr<Fetch> fetch) {
  Peer& to = peer(target);
  PacketHead& head = request->head;
  const std::size_t bytes = request->data.bytes().size();
  const Time departure = depart(head, target, bytes);
  const Duration latency = network_.latency(head.from, target);
  to.last_arrival = network_.rdma(head.from, target, bytes, departure, to.last_arrival);
  load_links(to, {.from = head.from, .to = target, .bytes = bytes}, departure);
  const Time departed = to.last_arrival - latency;
  to.local_end = std::max(to.local_end, departed);
  to.remote_end = std::max(to.remote_end, to.last_arrival + latency);
  to.locally_complete = false;
  if (!to.place) {
    to.place = busy_.size();
    busy_.push_back(&to);
  }

  head.arrival = to.last_arrival;
  head.behind_lock = to.lock_pending;
  if (head.action == Action::lock_shared || head.action == Action::lock_exclusive) {
    to.lock_pending = true;
    ++to.awaited_replies;
  } else if (fetch != nullptr) {
    to.last_return =
        network_.idle_rdma(head.from, target, head.bytes, head.arrival, to.last_return);
    load_links(to, {.from = target, .to = head.from, .bytes = head.bytes}, head.arrival);
    head.earliest_reply = to.last_return;
    head.fetch = fetch.get();
    keep(to, std::move(fetch));
  }
  const bool flooded = bytes_ahead_ > most_bytes_ahead;
  bytes_ahead_ = (flooded ? 0 : bytes_ahead_) + sizeof(Packet) + head.bytes;
  dispatcher_.send(std::move(request));
  waiting_.note_progress();
  if (flooded) [[unlikely]] {
    simulation_.advance_to(departed + latency);
    complete(std::nullopt, Completion::local);
    simulation_.await_safe_time();
  }
  return departed;
}

void Origin::load_links(Peer& peer, network::Transfer data, Time departure) {
  data.token = window_;
  data.origin = simulation_.rank();
  if (data.bytes != 0 && network_.load_links(data, departure)) {
    ++peer.awaited_replies;
  }
}

void Origin::keep(Peer& peer, std::unique_ptr<Fetch> fetch) {
  // Requests may deliver fetches for a whole run without any flush to drop them.
  if (peer.fetches.size() == peer.fetches.capacity()) {
    const auto delivered = std::ranges::remove_if(peer.fetches, &Fetch::is_delivered);
    peer.fetches.erase(delivered.begin(), delivered.end());
    peer.fetches.reserve(2 * peer.fetches.size());
  }
  peer.fetches.push_back(std::move(fetch));
  ++peer.awaited_replies;
}

void Origin::signal(Rank target, Action action) {
  send(target, std::make_unique<Packet>(PacketHead{.action = action}, 0));
}

void Origin::take_reply(PacketPtr reply) {
  const PacketHead head = reply->head;
  if (head.action == Action::out_of_range) {
    const std::pair failure(head.arrival, head.from);
    failure_ = std::min(failure, failure_.value_or(failure));
    if (head.fetch == nullptr) {
      return;
    }
  }
  Peer& from = peer(head.from);
  from.local_end = std::max(from.local_end, head.arrival);
  from.remote_end = std::max({from.remote_end, head.arrival, head.earliest_reply});
  if (--from.awaited_replies == 0) {
    waiting_.notify(head.to, from.local_end);
  }
  if (head.fetch != nullptr) {
    head.fetch->take_reply(std::move(reply));
  }
}

bool Origin::complete(std::optional<Rank> target, Completion completion) {
  bool waited = false;
  if (!target) {
    // From the back, because a peer that is done leaves the list.
    for (std::size_t place = busy_.size(); place-- > 0;) {
      waited = complete(*busy_[place], completion) || waited;
    }
  } else if (const auto found = peers_.find(*target); found != peers_.end()) {
    waited = complete(*found->second, completion);
  }
  if (waited && completion == Completion::remote) {
    simulation_.await_safe_time();
    bytes_ahead_ = busy_.empty() ? 0 : bytes_ahead_;
  }
  return waited;
}

bool Origin::complete(Peer& peer, Completion completion) {
  const Time& end = completion == Completion::local ? peer.local_end : peer.remote_end;
  if (!peer.place || (completion == Completion::local && peer.locally_complete)) {
    return false;
  }
  waiting_.wait_until([&] { return peer.awaited_replies == 0 ? end : Time::never(); }, true);
  peer.lock_pending = false;
  for (const std::unique_ptr<Fetch>& fetch : peer.fetches) {
    fetch->deliver();
  }
  peer.fetches.clear();
  peer.locally_complete = true;
  if (completion == Completion::remote) {
    set_idle(peer);
  }
  return true;
}

void Origin::set_idle(Peer& peer) {
  if (const auto place = peer.place) {
    busy_.back()->place = place;
    busy_[*place] = busy_.back();
    busy_.pop_back();
    peer.place.reset();
  }
}

void Origin::forget(std::optional<Rank> target) {
  if (target) {
    set_idle(peer(*target));
    peers_.erase(*target);
  } else {
    busy_.clear();
    peers_.clear();
  }
}

// A later failure may be known already, but whether it is depends on the workers.
void Origin::raise_failure() {
  if (failure_ && failure_->first <= simulation_.now()) {
    const Rank target = std::exchange(failure_, std::nullopt)->second;
    throw MpiError(ErrorClass::rma_range,
                   fmt::format("an access missed the memory that rank {} has attached", target));
  }
}

}  // namespace mupi::rma

#include "libmupi/collectives/leader/synchronised.hpp"

#include "libmupi/collectives/butterfly.hpp"

namespace mupi::collectives::leader {
namespace {

// The packets between an extra worker and its neighbour. Those of the steps have their distance.
constexpr int fold_topic = 0;

Butterfly among_hosts(const Distribution& distribution) {
  return Butterfly(static_cast<int>(distribution.hosts().size()));
}

int butterfly_packets(const Distribution& distribution) {
  const Butterfly butterfly = among_hosts(distribution);
  const int place = distribution.own_place();
  return butterfly.is_extra(place) ? 1 : butterfly.steps() + (butterfly.has_extra(place) ? 1 : 0);
}

}  // namespace

bool Synchronised::PacketAwaiter::await_ready() const {
  return std::ranges::count(instance.received_, topic, &Received::topic) != 0;
}

Scratch Synchronised::PacketAwaiter::await_resume() const {
  const auto received = std::ranges::find(instance.received_, topic, &Received::topic);
  instance.end_ = std::max(instance.end_, received->end);
  Scratch body = std::move(received->share);
  instance.received_.erase(received);
  return body;
}

Synchronised::Synchronised(const Origin& origin, Timing timing)
    : Synchronised(origin, std::move(timing), butterfly_packets(origin.channel.distribution())) {}

Synchronised::Synchronised(const Origin& origin, Timing timing, int packets)
    : Instance(origin), timing_(std::move(timing)) {
  expect(packets);
}

void Synchronised::all_joined() {
  exchange_ = exchange();
  exchange_.handle().resume();
}

void Synchronised::receive(int topic, Time stamp, Bytes body) {
  received_.push_back({topic, stamp, copy_of(body)});
  if (topic == awaited_topic_) {
    exchange_.handle().resume();
  }
}

Task Synchronised::exchange() {
  const Butterfly butterfly = among_hosts(channel().distribution());
  const int place = channel().distribution().own_place();
  if (butterfly.is_extra(place)) {
    send_to(place - 1, fold_topic, share());
    forget_share();
    merge((co_await PacketAwaiter{*this, fold_topic}).bytes());
  } else {
    if (butterfly.has_extra(place)) {
      merge((co_await PacketAwaiter{*this, fold_topic}).bytes());
    }
    for (int distance = 1; distance < butterfly.positions(); distance *= 2) {
      send_to(butterfly.partner(place, distance), distance, share());
      merge((co_await PacketAwaiter{*this, distance}).bytes());
    }
    if (butterfly.has_extra(place)) {
      send_to(place + 1, fold_topic, share());
    }
  }
  release();
}

// The packet's stamp carries the latest end so far. It is a valid stamp, because no member is
// released before that.
void Synchronised::send_to(int place, int topic, Bytes body) {
  send(channel().distribution().hosts()[place], topic, end_, body);
}

void Synchronised::wake_blocked(Time end) {
  std::vector<Rank> others(requests_.size());
  std::ranges::transform(requests_, others.begin(), &Request::owner);
  std::ranges::sort(others);
  channel().distribution().wake_all(simulation_.engine(), end, others);
}

void Synchronised::release() {
  const Duration late = late_cost() + timing_.routes;
  const Time end = end_ + late;
  if (signature().form == Form::blocking) {
    channel().release() = {end, readers_ != 0 ? this : nullptr, late, timing_.lags,
                           &channel().group()};
    wake_blocked(end);
  }
  for (Request* request : std::exchange(requests_, {})) {
    request->end_at(timing_.lags != nullptr
                        ? end + timing_.lags->of(channel().group().rank_of(request->owner()))
                        : end);
  }
}

}  // namespace mupi::collectives::leader

#include "libmupi/collectives/leader/synchronised.hpp"

#include "libmupi/collectives/butterfly.hpp"

namespace mupi::collectives::leader {
namespace {

// The packets between an extra worker and its neighbour. Those of the steps have their distance.
constexpr int fold_topic = 0;

Butterfly among_hosts(const Distribution& distribution) {
  return Butterfly(static_cast<int>(distribution.hosts().size()));
}

}  // namespace

// Waits for the packet of a topic, and merges it. Packets may come in any order.
struct Synchronised::ShareAwaiter {
  Synchronised& instance;
  int topic;

  [[nodiscard]] auto find() const {
    return std::ranges::find(instance.received_, topic, &Received::topic);
  }
  [[nodiscard]] bool await_ready() const { return find() != instance.received_.end(); }
  void await_suspend(std::coroutine_handle<> /*exchange*/) const {
    instance.awaited_topic_ = topic;
  }
  void await_resume() const {
    const auto received = find();
    instance.end_ = std::max(instance.end_, received->end);
    instance.merge(received->share.bytes());
    instance.received_.erase(received);
  }
};

Synchronised::Synchronised(const Origin& origin, CriticalPaths paths)
    : Instance(origin), paths_(std::move(paths)) {
  const Butterfly butterfly = among_hosts(channel().distribution());
  const int place = channel().distribution().own_place();
  expect(butterfly.is_extra(place) ? 1 : butterfly.steps() + (butterfly.has_extra(place) ? 1 : 0));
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
    send_share(place - 1, fold_topic);
    forget_share();
    co_await ShareAwaiter{*this, fold_topic};
  } else {
    if (butterfly.has_extra(place)) {
      co_await ShareAwaiter{*this, fold_topic};
    }
    for (int distance = 1; distance < butterfly.positions(); distance *= 2) {
      send_share(butterfly.partner(place, distance), distance);
      co_await ShareAwaiter{*this, distance};
    }
    if (butterfly.has_extra(place)) {
      send_share(place + 1, fold_topic);
    }
  }
  release();
}

// The packet's stamp carries the latest end so far. It is a valid stamp, because no member is
// released before that.
void Synchronised::send_share(int place, int topic) {
  send(channel().distribution().hosts()[place], topic, end_, share());
}

void Synchronised::release() {
  const Duration late = late_cost();
  const Time end = end_ + late;
  if (signature().form == Form::blocking) {
    channel().release() = {end, readers_ != 0 ? this : nullptr, late};
    channel().distribution().wake_all(simulation_.engine(), end);
  }
  for (Request* request : std::exchange(requests_, {})) {
    request->end_at(end);
  }
}

}  // namespace mupi::collectives::leader

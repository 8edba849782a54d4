// Lists the messages of an algorithm in rounds, on a sample of the nodes.

#include <algorithm>
#include <tuple>
#include <vector>

#include "libmupi/collectives/cost/pattern.hpp"

namespace mupi::collectives::cost {
namespace {

constexpr int no_message = -1;

class RoundLister {
 public:
  RoundLister(RoundsPattern& pattern, const Sample& sample)
      : pattern_(pattern),
        sample_(sample),
        traffic_(sample.node_numbers()),
        parts_(sample.places()) {}

  void list(int round, bool waits) {
    for (int place = 0; place < sample_.places(); ++place) {
      parts_[place] = {pattern_.exchange(round, sample_.rank_at(place))};
    }
    connect();
    for (int place = 0; place < sample_.places(); ++place) {
      const Exchange& exchange = parts_[place].exchange;
      if (exchange.copied != 0) {
        traffic_.copy(place, exchange.copied);
      }
      if (pattern_.window() > 1) {
        receive(place);
        send(place);
      } else {
        send(place);
        receive(place);
      }
      if (waits) {
        traffic_.wait(place);
      }
    }
  }

  Traffic finish() && {
    traffic_.finish();
    return std::move(traffic_);
  }

 private:
  struct Part {
    Exchange exchange;
    int sent = no_message;
    int received = no_message;
  };

  void send(int place) {
    Part& part = parts_[place];
    if (lacks_receiver(place)) {
      part.sent = traffic_.add(place, Traffic::outside, {part.exchange.sent, true});
    }
    if (part.sent != no_message) {
      traffic_.send(part.sent);
    }
  }
  void receive(int place) {
    Part& part = parts_[place];
    if (lacks_sender(place)) {
      part.received = traffic_.add(Traffic::outside, place,
                                   {part.exchange.received, true, part.exchange.combines});
    }
    if (part.received != no_message) {
      traffic_.receive(part.received);
    }
  }

  [[nodiscard]] bool lacks_receiver(int place) const {
    return parts_[place].exchange.to != proc_null && parts_[place].sent == no_message;
  }
  [[nodiscard]] bool lacks_sender(int place) const {
    return parts_[place].exchange.from != proc_null && parts_[place].received == no_message;
  }
  void join(int from, int to, bool between_nodes) {
    parts_[from].sent = parts_[to].received = traffic_.add(
        from, to, {parts_[from].exchange.sent, between_nodes, parts_[to].exchange.combines});
  }

  // A receive gets its true sender, or else the one that stands for that, or else any that is left.
  void connect() {
    const int places = sample_.places();
    for (int from = 0; from < places; ++from) {
      const int to =
          lacks_receiver(from) ? sample_.place_of(parts_[from].exchange.to) : Sample::none;
      if (to != Sample::none) {
        join(from, to, sample_.node_numbers()[from] != sample_.node_numbers()[to]);
      }
    }
    if (sample_.is_whole()) {
      return;
    }
    for (int to = 0; to < places; ++to) {
      const int from = lacks_sender(to) ? sample_.stand_in(parts_[to].exchange.from) : Sample::none;
      if (from != Sample::none && lacks_receiver(from)) {
        join(from, to, true);
      }
    }
    for (int from = 0, to = 0; from < places && to < places;) {
      if (lacks_receiver(from) && lacks_sender(to)) {
        join(from, to, true);
      }
      from += lacks_receiver(from) ? 0 : 1;
      to += lacks_sender(to) ? 0 : 1;
    }
  }

  RoundsPattern& pattern_;
  const Sample& sample_;
  Traffic traffic_;
  std::vector<Part> parts_;
};

}  // namespace

Traffic traffic_of(RoundsPattern& pattern, const Sample& sample, std::span<const int> rounds) {
  RoundLister lister(pattern, sample);
  for (int listed = 0; const int round : rounds) {
    lister.list(round, ++listed % pattern.window() == 0 || round == rounds.back());
  }
  return std::move(lister).finish();
}

bool nodes_are_alike(RoundsPattern& pattern, const Sample& sample, std::span<const int> rounds) {
  const Layout& nodes = sample.layout();
  const auto as_seen_from = [&](int rank, int round) {
    const auto peer_of = [&](int peer) {
      return peer == proc_null
                 ? std::pair(proc_null, false)
                 : std::pair(nodes.index_of(peer), nodes.node_of(peer) == nodes.node_of(rank));
    };
    const Exchange exchange = pattern.exchange(round, rank);
    return std::tuple(peer_of(exchange.to), peer_of(exchange.from));
  };
  for (int place = nodes.size_of(0); place < sample.places(); ++place) {
    const int rank = sample.rank_at(place);
    if (nodes.size_of(nodes.node_of(rank)) != nodes.size_of(0)) {
      return false;
    }
    const int model = nodes.member(0, nodes.index_of(rank));
    if (std::ranges::any_of(rounds, [&](int round) {
          return as_seen_from(rank, round) != as_seen_from(model, round);
        })) {
      return false;
    }
  }
  return true;
}

}  // namespace mupi::collectives::cost

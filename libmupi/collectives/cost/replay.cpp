#include "libmupi/collectives/cost/replay.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <queue>
#include <tuple>
#include <utility>

namespace mupi::collectives::cost {
namespace {

using network::Protocol;

constexpr Duration unknown = Duration::picoseconds(-1);

// A rank runs ahead until it waits. Only the turns in a queue need the order of time.
class Replay {
 public:
  Replay(const Traffic& traffic, std::span<const Price> prices, std::span<const Duration> entries)
      : traffic_(traffic),
        prices_(prices),
        flights_(traffic.messages().size()),
        queues_(std::ranges::max(traffic.nodes()) + 1),
        delays_(flights_.size()) {
    for (int rank = 0; rank < traffic.ranks(); ++rank) {
      ranks_.push_back({.clock = entries[rank], .actions = traffic.actions(rank)});
      ready_.push_back(traffic.ranks() - 1 - rank);
    }
  }

  Replayed run() && {
    while (!ready_.empty() || !turns_.empty()) {
      if (ready_.empty()) {
        const Turn turn = turns_.top();
        turns_.pop();
        take(turn);
      } else {
        RankState& rank = ranks_[ready_.back()];
        ready_.pop_back();
        go_on(rank);
      }
    }
    std::vector<Duration> exits(ranks_.size());
    std::ranges::transform(ranks_, exits.begin(), &RankState::clock);
    return {std::move(exits), std::move(delays_), busiest_, std::move(waits_)};
  }

 private:
  struct RankState {
    Duration clock;
    std::span<const Traffic::Action> actions;  // Those still to come.
    Duration latest_end{};
    Duration receiving{};  // The rank handles the messages of one wait one after another.
    Duration combining{};
    int unended = 0;
    bool waits = false;
  };
  struct Flight {
    Duration departure = unknown;
    Duration posted = unknown;
    Duration arrival = unknown;
  };
  struct Queue {
    Duration free;
    Duration held;
  };
  struct Queues {
    Queue out;
    Queue in;
    Queue memory;
  };
  // A message asks for a queue. At one time the highest sender goes first, as in the Fabric.
  struct Turn {
    Duration time;
    int message;
    int sender;
    bool is_incoming;
    bool is_last;

    bool operator>(const Turn& other) const {
      return std::tie(time, other.sender, message) > std::tie(other.time, sender, other.message);
    }
  };

  [[nodiscard]] const Traffic::Message& ends(int id) const { return traffic_.messages()[id]; }
  [[nodiscard]] const Price& price(int id) const { return prices_[ends(id).kind]; }

  void go_on(RankState& rank) {
    for (bool waited = std::exchange(rank.waits, false);;) {
      if (waited) {
        waits_.push_back(static_cast<int>(&rank - ranks_.data()));
        rank.clock = std::max(rank.clock + std::exchange(rank.receiving, {}), rank.latest_end) +
                     std::exchange(rank.combining, {});
      }
      if (rank.actions.empty()) {
        return;
      }
      const Traffic::Action action = rank.actions.front();
      rank.actions = rank.actions.subspan(1);
      if (action.verb == Traffic::Action::sends) {
        send(rank, action.message);
      } else if (action.verb == Traffic::Action::receives) {
        receive(rank, action.message);
      } else {
        rank.clock += price(action.message).sender_time;
      }
      waited = action.then_waits;
      if (waited && rank.unended != 0) {
        rank.waits = true;
        return;
      }
    }
  }

  void send(RankState& rank, int id) {
    const Price& cost = price(id);
    rank.unended += cost.waits_for_receive() ? 1 : 0;
    if (ends(id).to == Traffic::outside) {
      flights_[id].posted = rank.clock;
    }
    depart(id, std::exchange(rank.clock, rank.clock + cost.sender_time));
  }

  void receive(RankState& rank, int id) {
    Flight& flight = flights_[id];
    ++rank.unended;
    rank.receiving += price(id).receive_overhead;
    rank.combining += price(id).combining;
    flight.posted = rank.clock;
    if (ends(id).from == Traffic::outside) {
      depart(id, rank.clock);
    } else if (flight.arrival != unknown) {
      complete(id);
    } else if (flight.departure != unknown && price(id).protocol == Protocol::rendezvous) {
      start_data(id);
    }
  }

  void depart(int id, Duration start) {
    flights_[id].departure = start + price(id).send_overhead;
    if (price(id).protocol != Protocol::rendezvous || flights_[id].posted != unknown) {
      start_data(id);
    }
  }

  [[nodiscard]] Duration matched(int id) const {
    return std::max(flights_[id].departure + price(id).latency, flights_[id].posted);
  }
  // When the data would begin to arrive. A rendezvous has paid its latency by then.
  [[nodiscard]] Duration head(int id) const {
    return price(id).protocol == Protocol::rendezvous ? matched(id)
                                                      : flights_[id].departure + price(id).latency;
  }

  // The queues' times are those of the receiving end, a latency after the data has left.
  void start_data(int id) {
    const Price& cost = price(id);
    if (cost.hold == Duration()) {
      arrive(id, {});
    } else {
      turns_.push({head(id), id, ends(id).from, ends(id).from == Traffic::outside,
                   cost.last_turn == cost.hold});
    }
  }

  void take(Turn turn) {
    const auto [from, to, kind] = ends(turn.message);
    const Price& cost = prices_[kind];
    const Duration hold = turn.is_last ? cost.last_turn : cost.hold - cost.last_turn;
    Queues& queues = queues_[traffic_.nodes()[turn.is_incoming ? to : from]];
    Queue& interface = turn.is_incoming ? queues.in : queues.out;
    auto& [free, held] = cost.between_nodes ? interface : queues.memory;
    busiest_ = std::max(busiest_, held += hold);
    const Duration start = std::max(turn.time, free);
    free = start + hold;
    const bool is_first_queue = !turn.is_incoming || from == Traffic::outside;
    if (is_first_queue && !turn.is_last) {
      turns_.push({free, turn.message, from, turn.is_incoming, true});
    }
    if (cost.between_nodes && !turn.is_incoming && to != Traffic::outside) {
      turns_.push({start, turn.message, from, true, turn.is_last});
    } else if (turn.is_last) {
      arrive(turn.message, free);
    }
  }

  void arrive(int id, Duration out_of_queues) {
    const Duration idle = head(id) + price(id).transfer;
    flights_[id].arrival = std::max(idle, out_of_queues);
    delays_[id] = flights_[id].arrival - idle;
    if (flights_[id].posted != unknown) {
      complete(id);
    }
  }

  void complete(int id) {
    const Flight& flight = flights_[id];
    const Price& cost = price(id);
    const Duration had = std::max(flight.arrival, flight.posted);
    end(ends(id).to, had + cost.receive_overhead);
    if (cost.protocol == Protocol::rendezvous) {
      end(ends(id).from, std::max(had, matched(id) + cost.latency));
    } else if (cost.protocol == Protocol::synchronous) {
      end(ends(id).from, had + cost.latency);
    }
  }

  void end(int number, Duration time) {
    if (number == Traffic::outside) {
      return;
    }
    RankState& rank = ranks_[number];
    rank.latest_end = std::max(rank.latest_end, time);
    if (--rank.unended == 0 && rank.waits) {
      ready_.push_back(number);
    }
  }

  const Traffic& traffic_;
  std::span<const Price> prices_;
  std::vector<RankState> ranks_;
  std::vector<Flight> flights_;
  std::vector<Queues> queues_;
  std::vector<Duration> delays_;
  Duration busiest_;
  std::vector<int> waits_;
  std::vector<int> ready_;
  std::priority_queue<Turn, std::vector<Turn>, std::greater<>> turns_;
};

}  // namespace

Replayed replay(const Traffic& traffic, std::span<const Price> prices,
                std::span<const Duration> entries) {
  return Replay(traffic, prices, entries).run();
}

}  // namespace mupi::collectives::cost

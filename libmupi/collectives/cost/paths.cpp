// Goes through a replay backwards, for the longest chain of messages that starts from each rank.

#include <algorithm>
#include <ranges>
#include <utility>

#include "libmupi/collectives/cost/replay.hpp"

namespace mupi::collectives::cost {
namespace {

using Action = Traffic::Action;

class PathWalk {
 public:
  PathWalk(const Traffic& traffic, std::span<const Price> prices, const Replayed& replayed,
           std::vector<Duration> paths)
      : traffic_(traffic),
        prices_(prices),
        replayed_(replayed),
        paths_(std::move(paths)),
        ends_(traffic.messages().size()),
        posted_(traffic.ranks()) {
    for (int rank = 0; rank < traffic.ranks(); ++rank) {
      earlier_.push_back(traffic.actions(rank));
    }
  }

  // A message's other end was waited for after this end was posted, so its path is known by then.
  std::vector<Duration> run() && {
    for (const int rank : replayed_.waits | std::views::reverse) {
      back_over_posts(rank);
      back_over_wait(rank);
    }
    for (int rank = 0; rank < traffic_.ranks(); ++rank) {
      back_over_posts(rank);
    }
    return std::move(paths_);
  }

 private:
  // The paths from the ends of a message's send and receive.
  struct Ends {
    Duration send;
    Duration receive;
  };

  [[nodiscard]] const Price& price(int id) const { return prices_[traffic_.messages()[id].kind]; }

  void back_over_wait(int rank) {
    std::span<const Action>& earlier = earlier_[rank];
    std::size_t first = earlier.size() - 1;
    while (first != 0 && !earlier[first - 1].then_waits) {
      --first;
    }
    posted_[rank] = earlier.subspan(first);
    earlier = earlier.first(first);
    Duration receiving;
    for (const Action& action : posted_[rank]) {
      if (action.verb == Action::receives) {
        paths_[rank] += price(action.message).combining;
        receiving += price(action.message).receive_overhead;
      }
    }
    for (const Action& action : posted_[rank]) {
      Ends& ends = ends_[action.message];
      (action.verb == Action::receives ? ends.receive : ends.send) = paths_[rank];
    }
    paths_[rank] += receiving;
  }

  void back_over_posts(int rank) {
    Duration& path = paths_[rank];
    for (const Action& action : std::exchange(posted_[rank], {}) | std::views::reverse) {
      const Price& cost = price(action.message);
      const Ends& ends = ends_[action.message];
      const Duration transfer = cost.transfer + replayed_.delays[action.message];
      Duration from_match = transfer + cost.receive_overhead + ends.receive;
      if (cost.waits_for_receive()) {
        from_match = std::max(from_match, std::max(transfer, cost.latency) + ends.send);
      }
      if (action.verb == Action::copies) {
        path += cost.sender_time;
      } else if (action.verb == Action::sends) {
        path = std::max(path + cost.sender_time, cost.send_overhead + cost.latency + from_match);
      } else if (cost.waits_for_receive()) {
        path = std::max(path, from_match);
      }
    }
  }

  const Traffic& traffic_;
  std::span<const Price> prices_;
  const Replayed& replayed_;
  std::vector<Duration> paths_;
  std::vector<Ends> ends_;
  std::vector<std::span<const Action>> earlier_;
  std::vector<std::span<const Action>> posted_;  // Before the wait that was last gone over.
};

}  // namespace

std::vector<Duration> longest_paths(const Traffic& traffic, std::span<const Price> prices,
                                    const Replayed& replayed, std::vector<Duration> from_exits) {
  return PathWalk(traffic, prices, replayed, std::move(from_exits)).run();
}

}  // namespace mupi::collectives::cost

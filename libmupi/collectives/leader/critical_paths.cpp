#include "libmupi/collectives/leader/critical_paths.hpp"

#include <algorithm>
#include <bit>

#include "libmupi/collectives/butterfly.hpp"
#include "libmupi/support/mix.hpp"

namespace mupi::collectives::leader {
namespace {

using network::Distance;

// Beyond this, paths have at least 16 steps and differ by a few. An estimate of the longest then
// stands for all, so that no table grows with the ranks.
constexpr int most_exact_members = 1 << 16;
constexpr std::size_t most_cached_paths = 16;
constexpr int sampled_pairs = 64;

}  // namespace

std::uint64_t division_of(const Pieces& pieces) {
  std::uint64_t hash = pieces.size();
  for (int index = 0; !pieces.is_uniform() && index < pieces.size(); ++index) {
    hash = mix(hash, pieces.offset(index));
  }
  return hash;
}

CriticalPaths PathFinder::find(const Rounds& algorithm, const Pieces& data) {
  const Key key{&algorithm, data.bytes(), division_of(data)};
  if (const auto cached = std::ranges::find(cache_, key, &std::pair<Key, CriticalPaths>::first);
      cached != cache_.end()) {
    return cached->second;
  }
  if (cache_.size() == most_cached_paths) {
    cache_.erase(cache_.begin());
  }
  const CriticalPaths paths = group_.size() > most_exact_members
                                  ? CriticalPaths(estimate(algorithm, data))
                                  : CriticalPaths(exact(algorithm, data));
  return cache_.emplace_back(key, paths).second;
}

// Goes through the rounds backwards, and extends each member's path from the end of a round to its
// start.
std::vector<Duration> PathFinder::exact(const Rounds& algorithm, const Pieces& data) const {
  struct InRound {
    Duration from_send;  // The path that starts with the member's send.
    Duration sender_time;
    Duration from_receive;
  };
  const int ranks = group_.size();
  std::vector<int> nodes(ranks);  // A random placement is slow to work out.
  for (int rank = 0; rank < ranks; ++rank) {
    nodes[rank] = machine_.node_of(group_.world_rank(rank));
  }
  std::vector<Duration> paths(ranks);
  std::vector<InRound> parts(ranks);
  for (int round = algorithm.count(ranks, data) - 1; round >= 0; --round) {
    for (int rank = 0; rank < ranks; ++rank) {
      const Step step = algorithm.step(ranks, data, round, rank);
      if (step.to == proc_null || step.to == rank) {
        continue;
      }
      const network::IdleCost cost = network_.idle_cost(
          nodes[rank] == nodes[step.to] ? Distance::within_node : Distance::between_nodes,
          data.bytes(step.sent));
      Duration from_send = cost.one_way() + paths[step.to];
      Duration from_receive = cost.receive_after_posting() + paths[step.to];
      if (cost.waits_for_receive()) {
        from_send = std::max(from_send, cost.send_after_start() + paths[rank]);
        from_receive = std::max(from_receive, cost.send_after_posting() + paths[rank]);
      }
      parts[rank].from_send = from_send;
      parts[rank].sender_time = cost.sender_time();
      parts[step.to].from_receive = from_receive;
    }
    for (int rank = 0; rank < ranks; ++rank) {
      const InRound part = std::exchange(parts[rank], {});
      paths[rank] =
          std::max(part.from_send, part.sender_time + std::max(paths[rank], part.from_receive));
    }
  }
  return paths;
}

Duration PathFinder::estimate(const Rounds& algorithm, const Pieces& data) {
  Duration total;
  for (int round = algorithm.count(group_.size(), data) - 1; round >= 0; --round) {
    const auto [to, sent, from, received, combines, hints, copied, relays] =
        algorithm.step(group_.size(), data, round, 0);
    if ((to == proc_null && from == proc_null) || hints.overlapped) {
      continue;
    }
    const int peer = from != proc_null ? from : to;
    const network::IdleCost cost = network_.idle_cost(
        sampled_distance(hints.distance >= 0 ? hints.distance : peer),
        hints.divisor != 0 ? data.bytes() / hints.divisor
                           : data.mean_bytes(from != proc_null ? received.count : sent.count));
    total += to != proc_null && from != proc_null ? cost.exchange() : cost.one_way();
  }
  return total;
}

Duration PathFinder::transfer(std::size_t bytes) {
  sampled_distance(0);
  const Duration empty = network_.idle_cost(sampled_.back(), 0).transfer();
  return std::max(network_.idle_cost(sampled_.back(), bytes).transfer() - empty, Duration());
}

// Members count as on two nodes if any sampled pair of the group's butterfly is, in the step of
// that distance. Past its last step they do if any pair at all is.
Distance PathFinder::sampled_distance(int ranks_apart) {
  if (sampled_.empty()) {
    const Butterfly butterfly(group_.size());
    sampled_.resize(butterfly.steps() + 2, Distance::within_node);
    const auto note = [&](int index, int from, int to) {
      if (network_.distance(group_.world_rank(from), group_.world_rank(to)) !=
          Distance::within_node) {
        sampled_[index] = sampled_.back() = Distance::between_nodes;
      }
    };
    for (int sample = 0; sample < std::min(sampled_pairs, butterfly.positions()); ++sample) {
      // An odd multiplier scatters the samples, and reaches every position of a small butterfly.
      const unsigned scattered = static_cast<unsigned>(sample) * 2654435761U;
      const int rank = butterfly.party_at(static_cast<int>(scattered % butterfly.positions()));
      for (int step = 0; step < butterfly.steps(); ++step) {
        note(step + 1, rank, butterfly.partner(rank, 1 << step));
      }
      if (butterfly.extras() != 0) {
        const int paired = butterfly.party_at(static_cast<int>(scattered % butterfly.extras()));
        note(0, paired, paired + 1);
      }
    }
  }
  return sampled_[std::bit_width(static_cast<unsigned>(ranks_apart))];
}

}  // namespace mupi::collectives::leader

#include "cli/job/slots.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "cli/support/failure.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr std::int64_t most_placed_ranks = 1 << 24;

struct Node {
  std::int64_t slots = 0;
  Rank ranks = 0;
  int number = -1;  // In the order of their lowest ranks.
};

// A program's ranks on one node.
struct Share {
  std::size_t node;
  Rank ranks = 0;
};

class Dealer {
 public:
  Dealer(const Mapping& mapping, Rank usual_slots) : mapping_(mapping), usual_slots_(usual_slots) {}

  // The same name is the same node for all programs.
  std::vector<Share> shares_of(const std::vector<Host>& hosts) {
    std::map<std::string, std::pair<int, std::int64_t>> mentions;  // And their slots.
    for (const Host& host : hosts) {
      ++mentions[host.name].first;
    }
    // A host that is named several times without a number has a slot for each.
    for (const Host& host : hosts) {
      auto& [count, slots] = mentions[host.name];
      slots += host.slots.value_or(count == 1 ? usual_slots_ : 1);
    }
    std::vector<Share> shares;
    for (const Host& host : hosts) {
      const std::size_t node = indices_.try_emplace(host.name, nodes_.size()).first->second;
      nodes_.resize(std::max(nodes_.size(), node + 1));
      auto& [count, slots] = mentions[host.name];
      nodes_[node].slots = std::max<std::int64_t>(
          nodes_[node].slots, mapping_.ranks_per_node.value_or(std::min(slots, most_placed_ranks)));
      if (std::exchange(count, 0) != 0 || mapping_.is_sequential) {
        shares.push_back({node});
      }
    }
    return shares;
  }

  [[nodiscard]] std::int64_t free_slots(std::span<const Share> shares) const {
    return std::transform_reduce(shares.begin(), shares.end(), std::int64_t{0}, std::plus(),
                                 [this](const Share& share) { return room_for(share); });
  }
  [[nodiscard]] bool has_like_nodes() const {
    return std::ranges::all_of(nodes_,
                               [this](const Node& each) { return each.slots == nodes_[0].slots; });
  }

  void deal(std::vector<Share> shares, Rank ranks, Layout& layout) {
    if (!mapping_.may_oversubscribe) {
      add_nodes(shares, ranks, layout);
    }
    const auto give = [&](Share& share, std::int64_t wanted) {
      const auto count = static_cast<Rank>(std::min<std::int64_t>(wanted, ranks));
      share.ranks += count;
      nodes_[share.node].ranks += count;
      ranks -= count;
    };
    while (ranks != 0) {
      const bool is_full = free_slots(shares) == 0;
      for (Share& share : shares) {
        const std::int64_t room = is_full ? 1 : room_for(share);
        give(share, mapping_.spreads ? std::min<std::int64_t>(room, 1) : room);
      }
    }
    number(std::move(shares), layout);
  }

  void finish(Layout& layout) const {
    for (const Node& node : nodes_) {
      layout.most_slots = std::max(layout.most_slots, static_cast<Rank>(node.slots));
      layout.most_ranks = std::max(layout.most_ranks, node.ranks);
    }
  }

 private:
  [[nodiscard]] std::int64_t room_for(const Share& share) const {
    const Node& node = nodes_[share.node];
    return mapping_.is_sequential ? 1 : std::max<std::int64_t>(node.slots - node.ranks, 0);
  }

  void add_nodes(std::vector<Share>& shares, Rank ranks, Layout& layout) {
    for (std::int64_t missing = ranks - free_slots(shares), model = 0; missing > 0; ++model) {
      nodes_.push_back({.slots = nodes_[shares[model].node].slots});
      shares.push_back({nodes_.size() - 1});
      missing -= room_for(shares.back());
      layout.has_too_few_slots = true;
    }
  }

  void number(std::vector<Share> shares, Layout& layout) {
    for (;;) {
      std::erase_if(shares, [](const Share& share) { return share.ranks == 0; });
      if (shares.empty()) {
        return;
      }
      for (Share& share : shares) {
        int& number = nodes_[share.node].number;
        number = number < 0 ? used_nodes_++ : number;
        const Rank count = mapping_.is_cyclic.value_or(false) ? 1 : share.ranks;
        layout.nodes.insert(layout.nodes.end(), count, number);
        share.ranks -= count;
      }
    }
  }

  const Mapping& mapping_;
  Rank usual_slots_;
  std::vector<Node> nodes_;
  std::map<std::string, std::size_t> indices_;
  int used_nodes_ = 0;
};

// With both, --host chooses among the hostfile's.
std::vector<Host> hosts_of(const Application& application) {
  std::vector<Host> chosen = application.hostfile;
  if (!application.hosts.empty()) {
    std::erase_if(chosen, [&](const Host& host) {
      return std::ranges::count(application.hosts, host.name, &Host::name) == 0;
    });
  }
  return chosen.empty() ? application.hosts : chosen;
}

}  // namespace

Layout fill_slots(std::span<Application> applications, const Mapping& mapping, Rank usual_slots) {
  std::vector<Host> all_hosts;
  for (const Application& application : applications) {
    std::ranges::copy(hosts_of(application), std::back_inserter(all_hosts));
  }
  if (all_hosts.empty()) {
    return {.nodes = {}, .most_slots = usual_slots};
  }
  Dealer dealer(mapping, usual_slots);
  Layout layout;
  for (Application& application : applications) {
    const std::vector<Host> own = hosts_of(application);
    const std::vector<Share> shares = dealer.shares_of(own.empty() ? all_hosts : own);
    const std::int64_t slots = dealer.free_slots(shares);
    const std::int64_t ranks = application.ranks != 0 ? application.ranks : slots;
    if (applications.size() == 1 && ranks > slots && dealer.has_like_nodes() &&
        !mapping.may_oversubscribe && !mapping.is_sequential) {
      layout.has_too_few_slots = true;
      break;
    }
    if (std::ssize(layout.nodes) + ranks > most_placed_ranks) {
      refuse(
          "at most {} ranks can be dealt to named hosts; give --map-by ppr:K:node in their place",
          with_commas(most_placed_ranks));
    }
    application.ranks = static_cast<Rank>(ranks);
    dealer.deal(shares, application.ranks, layout);
  }
  dealer.finish(layout);
  return layout;
}

}  // namespace mupi::cli

// What the message on each edge of a rooted call's tree costs under the leader method. Where nodes
// are shared, it queues for as long as it would if all members had entered together.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "libmupi/collectives/cost/outline.hpp"
#include "libmupi/comm/group.hpp"

namespace mupi::collectives::leader {

struct Hop {
  Duration sender_time;
  Duration head;  // From the start of the send until the receiver can learn of it.
  Duration latency;
  Duration transfer;
  Duration receiver_time;  // With its reducing.
  Duration pace;           // The sender starts its next call no sooner than this after this one.
  bool waits_for_receive = false;
  bool is_rendezvous = false;

  [[nodiscard]] Time receive_end(Time sent, Time posted) const {
    return arrival(sent, posted) + receiver_time;
  }
  // Of a send that waits for its receive.
  [[nodiscard]] Time send_end(Time sent, Time posted) const {
    return is_rendezvous ? std::max(sent + head, posted) + std::max(transfer, latency)
                         : arrival(sent, posted) + latency;
  }

 private:
  [[nodiscard]] Time arrival(Time sent, Time posted) const {
    return is_rendezvous ? std::max(sent + head, posted) + transfer
                         : std::max(sent + head + transfer, posted);
  }
};

class TreeCosts {
 public:
  TreeCosts(const Machine& machine, const Group& group, const Plan& plan,
            const Signature& signature, std::optional<cost::Queueing> queueing);

  [[nodiscard]] const Tree& tree() const { return tree_; }
  // Whether no send waits for its receive.
  [[nodiscard]] bool is_eager() const { return is_eager_; }
  // The root starts its next call no sooner than this, since a loop of them runs at the pace of the
  // busiest queue.
  [[nodiscard]] Duration busiest() const {
    return queueing_ ? cost::scaled(queueing_->busiest, factor_) : Duration();
  }

  [[nodiscard]] Hop hop(int parent, int child) {
    const std::size_t bytes = tree_.edge_bytes(signature_, child);
    Hop hop = idle_hop(bytes, &machine_.level(group_.world_rank(parent),
                                              group_.world_rank(child)) == &machine_.between_nodes);
    if (queueing_) {
      hop.transfer += cost::scaled(queueing_->delay(child, bytes), factor_);
    }
    return hop;
  }

 private:
  struct Known {
    std::size_t bytes;
    bool between_nodes;
    Hop hop;
  };

  const Hop& idle_hop(std::size_t bytes, bool between_nodes) {
    for (const Known& known : known_) {
      if (known.bytes == bytes && known.between_nodes == between_nodes) {
        return known.hop;
      }
    }
    return learn(bytes, between_nodes);
  }
  const Hop& learn(std::size_t bytes, bool between_nodes);

  const Machine& machine_;
  const Group& group_;
  Signature signature_;
  Tree tree_;
  double factor_;
  bool is_eager_ = true;
  // On the paper's network, the senders of a Scatter go on even if a subtree's blocks are long.
  bool senders_wait_;
  std::optional<cost::Queueing> queueing_;
  std::vector<Known> known_;
};

}  // namespace mupi::collectives::leader

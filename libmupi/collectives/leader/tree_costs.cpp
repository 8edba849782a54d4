#include "libmupi/collectives/leader/tree_costs.hpp"

#include <utility>

#include "libmupi/collectives/leader/scope.hpp"

namespace mupi::collectives::leader {

TreeCosts::TreeCosts(const Machine& machine, const Group& group, const Plan& plan,
                     const Signature& signature, std::optional<cost::Queueing> queueing)
    : machine_(machine),
      group_(group),
      signature_(signature),
      tree_(*plan.only_phase()->tree, plan.ranks, signature.root),
      factor_(plan.factor),
      senders_wait_(signature.call != Call::scatter || !releases_together(machine)),
      queueing_(std::move(queueing)) {
  std::size_t longest = signature.bytes;
  for (int index = 0,
           children = signature.has_block_for_each_rank() ? tree_.children(tree_.root) : 0;
       index < children; ++index) {
    longest = std::max(longest, tree_.edge_bytes(signature, tree_.child(tree_.root, index)));
  }
  is_eager_ = !senders_wait_ || is_eager_everywhere(machine, longest);
}

const Hop& TreeCosts::learn(std::size_t bytes, bool between_nodes) {
  // A binomial tree has fewer sizes than this, but a chain has one for each rank.
  constexpr std::size_t most_known = 64;
  if (known_.size() == most_known) {
    known_.pop_back();
  }
  const cost::Price price(machine_, {bytes, between_nodes, signature_.call == Call::reduce});
  const auto corrected = [&](Duration time) { return cost::scaled(time, factor_); };
  const Duration latency = std::max(corrected(price.latency), machine_.least_latency());
  const Level& level = between_nodes ? machine_.between_nodes : machine_.within_node;
  const Hop hop{.sender_time = corrected(price.sender_time),
                .head = corrected(price.send_overhead) + latency,
                .latency = latency,
                .transfer = corrected(price.transfer),
                .receiver_time = corrected(price.receive_overhead + price.combining),
                .pace = corrected(level.hold(bytes)),
                .waits_for_receive = senders_wait_ && price.waits_for_receive(),
                .is_rendezvous = price.protocol == network::Protocol::rendezvous};
  return known_.emplace_back(bytes, between_nodes, hop).hop;
}

}  // namespace mupi::collectives::leader

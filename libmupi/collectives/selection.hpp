// Decides which algorithm a collective call gets, and whether the leader method or messages carry
// it. All members must decide alike, so this reads only what they agree on.
#pragma once

#include <cstddef>
#include <memory>
#include <unordered_map>

#include "libmupi/collectives/planner.hpp"
#include "libmupi/comm/communicator.hpp"
#include "libmupi/network/network_model.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::collectives {

using PlanPtr = std::shared_ptr<const Plan>;

class Selector final : public Service {
 public:
  explicit Selector(Simulation& simulation);

  // `pieces` are as in Problem. The answer stays until the next call.
  [[nodiscard]] const PlanPtr& plan(const Signature& signature, const Group& group,
                                    int pieces = 0) const;
  // For the leader method. Calls that have no algorithm of their own ask for a barrier's.
  [[nodiscard]] const Rounds& rounds(const Signature& signature, const Group& group,
                                     const Pieces& data) const;
  [[nodiscard]] Tree tree(const Signature& signature, const Group& group) const {
    return {*plan(signature, group)->phases.front().tree, group.size(), signature.root};
  }

  [[nodiscard]] bool uses_leader(const Communicator& communicator, const Signature& signature,
                                 int pieces = 0) const {
    // Every worker holds all contributions to an allgather or a scan.
    constexpr std::size_t most_assembled_bytes = std::size_t{1} << 30;
    if (communicator.size() == 1 || communicator.is_inter()) {
      return false;
    }
    if (config_.wants_messages()) {
      return signature.call == Call::barrier && config_.machine.barrier_time != Duration();
    }
    const auto in_rounds = [&] {
      return is_textbook_ || is_in_rounds(signature, communicator.group(), pieces);
    };
    switch (signature.call) {
      case Call::barrier:
        return config_.machine.barrier_time != Duration() || in_rounds();
      case Call::allreduce:
      case Call::reduce_scatter:
      case Call::reduce_scatter_block:
        return in_rounds();
      case Call::bcast:
      case Call::reduce:
      case Call::gather:
      case Call::scatter:
        // The leader method lets senders go on at once, which a rendezvous does not.
        return network_.is_eager_everywhere(signature.bytes) &&
               is_one_tree(signature, communicator.group());
      case Call::allgather:
      case Call::scan:
      case Call::exscan:
        return signature.bytes <= most_assembled_bytes / communicator.size() && in_rounds();
      case Call::allgatherv:
        return signature.bytes <= most_assembled_bytes && in_rounds();
      default:
        return false;
    }
  }

 private:
  struct ProblemHash {
    std::size_t operator()(const Problem& problem) const;
  };
  using Plans = std::unordered_map<Problem, PlanPtr, ProblemHash>;

  [[nodiscard]] bool is_in_rounds(const Signature& signature, const Group& group, int pieces) const;
  [[nodiscard]] bool is_one_tree(const Signature& signature, const Group& group) const;

  const Config& config_;
  const network::NetworkModel& network_;
  bool is_textbook_;
  mutable Plans plans_;
  mutable const Plans::value_type* latest_ = nullptr;
};

inline bool uses_leader(Member member, const Signature& signature, int pieces = 0) {
  return simulation().service<Selector>().uses_leader(*member.communicator, signature, pieces);
}

}  // namespace mupi::collectives

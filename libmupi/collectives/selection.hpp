// Decides which algorithm a collective call gets, and whether the leader method or messages carry
// it. All members must decide alike, so this reads only what they agree on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "libmupi/collectives/algorithm.hpp"
#include "libmupi/comm/communicator.hpp"
#include "libmupi/network/network_model.hpp"
#include "libmupi/simulation.hpp"

namespace mupi::collectives {

// One row of a selection table. The bytes are those of the call's Signature.
struct Rule {
  enum Condition : std::uint8_t { always, item_for_each_rank, not_eager, commutative };

  Call call;
  const Algorithm& algorithm;
  int min_ranks = 0;
  std::size_t min_bytes = 0;
  std::size_t max_bytes = SIZE_MAX;
  Condition condition = always;
};

// The first row that fits a call decides.
using SelectionTable = std::span<const Rule>;
extern const SelectionTable textbook;

class Selector final : public Service {
 public:
  explicit Selector(Simulation& simulation)
      : config_(simulation.config()), network_(network::model_of(simulation)) {}

  // Before the first collective.
  void use(SelectionTable table) { table_ = table; }

  // `pieces` are as in Rounds.
  [[nodiscard]] const Algorithm& algorithm(const Signature& signature, int ranks,
                                           int pieces = 0) const;
  [[nodiscard]] const Rounds& rounds(const Signature& signature, int ranks,
                                     const Pieces& data) const {
    return std::get<Rounds>(algorithm(signature, ranks, data.size()));
  }

  [[nodiscard]] bool uses_leader(const Communicator& communicator,
                                 const Signature& signature) const {
    // Every worker holds all contributions to an allgather or a scan.
    constexpr std::size_t most_assembled_bytes = std::size_t{1} << 30;
    if (communicator.size() == 1 || communicator.is_inter()) {
      return false;
    }
    if (config_.wants_messages()) {
      return signature.call == Call::barrier && config_.machine.barrier_time != Duration();
    }
    switch (signature.call) {
      case Call::barrier:
      case Call::allreduce:
      case Call::reduce_scatter:
      case Call::reduce_scatter_block:
        return true;
      case Call::bcast:
      case Call::reduce:
      case Call::gather:
      case Call::scatter:
        // The leader method lets senders go on at once, which a rendezvous does not.
        return network_.is_eager_everywhere(signature.bytes) &&
               std::holds_alternative<TreeShape>(algorithm(signature, communicator.size()));
      case Call::allgather:
      case Call::scan:
      case Call::exscan:
        return signature.bytes <= most_assembled_bytes / communicator.size();
      case Call::allgatherv:
        return signature.bytes <= most_assembled_bytes;
      default:
        return false;
    }
  }

 private:
  const Config& config_;
  const network::NetworkModel& network_;
  SelectionTable table_ = textbook;
};

inline bool uses_leader(Member member, const Signature& signature) {
  return simulation().service<Selector>().uses_leader(*member.communicator, signature);
}

}  // namespace mupi::collectives

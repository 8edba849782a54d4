#include "libmupi/collectives/leader/scope.hpp"

#include <algorithm>

#include "libmupi/network/network_model.hpp"

namespace mupi::collectives::leader {
namespace {

// Every worker holds all contributions to an allgather or a scan.
constexpr std::size_t most_assembled_bytes = std::size_t{1} << 30;
// The workers together hold two copies of an Alltoall's blocks.
constexpr std::size_t most_transposed_bytes = std::size_t{1} << 31;
// In smaller groups messages cost little, and also follow a rank that comes late.
constexpr std::size_t fewest_transposing_ranks = 512;

}  // namespace

bool is_eager_everywhere(const Machine& machine, std::size_t bytes) {
  return !network::IdleCost(machine.within_node, bytes).waits_for_receive() &&
         !network::IdleCost(machine.between_nodes, bytes).waits_for_receive();
}

bool releases_together(const Machine& machine) {
  const auto is_plain = [](const Level& level) {
    return level.gap == Duration() && level.overhead_picoseconds_per_byte == 0;
  };
  return machine.collectives.table == SelectionTable::textbook &&
         machine.collectives.rules.empty() && !machine.node.is_shared() &&
         machine.node.reduce_picoseconds_per_byte == 0 &&
         machine.node.copy_picoseconds_per_byte == 0 && is_plain(machine.within_node) &&
         is_plain(machine.between_nodes);
}

bool can_leave_links_out(const Plan& plan, const Signature& signature) {
  constexpr std::size_t most_bytes = 64;
  return plan.ranks >= fewest_ranks_off_links && signature.bytes <= most_bytes &&
         (signature.call == Call::barrier || signature.call == Call::allreduce) &&
         (plan.algorithm.ends_with("recursive_doubling") || plan.algorithm == "bruck");
}

bool can_carry(const Machine& machine, const Plan& plan, const Signature& signature) {
  if (plan.phases.empty()) {
    return false;
  }
  const Phase* phase = plan.only_phase();
  const std::size_t bytes = signature.bytes;
  const auto ranks = static_cast<std::size_t>(plan.ranks);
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
      return phase != nullptr && phase->tree != nullptr && phase->segment_bytes == 0 &&
             (releases_together(machine) ? is_eager_everywhere(machine, bytes)
                                         : bytes <= most_assembled_bytes);
    case Call::scan:
    case Call::exscan:
      // Along a chain, the first ranks are calls ahead of the last.
      return phase != nullptr && phase->rounds != nullptr && bytes <= most_assembled_bytes / ranks;
    case Call::allgather:
      return bytes <= most_assembled_bytes / ranks;
    case Call::allgatherv:
      return bytes <= most_assembled_bytes;
    case Call::alltoall:
      return bytes != 0 && bytes <= most_transposed_bytes / ranks / ranks &&
             (!releases_together(machine) || ranks >= fewest_transposing_ranks);
    default:
      return false;
  }
}

}  // namespace mupi::collectives::leader

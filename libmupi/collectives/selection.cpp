#include "libmupi/collectives/selection.hpp"

#include <algorithm>
#include <array>

#include "engine/invariant.hpp"

namespace mupi::collectives {

extern const Algorithm bruck_alltoall, rabenseifner, recursive_doubling, recursive_doubling_scan,
    recursive_halving, scatter_allgather;

namespace {

constexpr std::size_t kib = 1024;

// Call, algorithm, fewest ranks, fewest bytes, most bytes, condition.
constexpr auto textbook_rules = std::to_array<Rule>({
    {Call::barrier, recursive_doubling},
    {Call::allreduce, rabenseifner, 4, (16 * kib) + 1, SIZE_MAX, Rule::item_for_each_rank},
    {Call::allreduce, recursive_doubling},
    {Call::bcast, scatter_allgather, 8, (64 * kib) + 1, SIZE_MAX, Rule::not_eager},
    {Call::bcast, binomial_tree},
    {Call::reduce, binomial_tree},
    {Call::gather, binomial_tree},
    {Call::scatter, binomial_tree},
    {Call::allgather, bruck_allgather},
    {Call::allgatherv, bruck_allgather},
    {Call::alltoall, bruck_alltoall, 8, 1, 256},
    {Call::alltoall, pairwise_alltoall},
    {Call::alltoallv, pairwise_alltoall},
    {Call::alltoallw, pairwise_alltoall},
    {Call::reduce_scatter, recursive_halving},
    {Call::reduce_scatter_block, recursive_halving},
    {Call::scan, recursive_doubling_scan},
    {Call::exscan, recursive_doubling_scan},
});

}  // namespace

constinit const SelectionTable textbook = textbook_rules;

const Algorithm& Selector::algorithm(const Signature& signature, int ranks, int pieces) const {
  const std::size_t bytes = signature.bytes;
  const auto rule = std::ranges::find_if(table_, [&](const Rule& row) {
    return row.call == signature.call && ranks >= row.min_ranks && bytes >= row.min_bytes &&
           bytes <= row.max_bytes &&
           (row.condition != Rule::item_for_each_rank || pieces >= ranks) &&
           (row.condition != Rule::commutative || signature.commutative) &&
           (row.condition != Rule::not_eager || !network_.is_eager_everywhere(bytes));
  });
  invariant(rule != table_.end(), "the selection table has no row for a collective call");
  return rule->algorithm;
}

}  // namespace mupi::collectives

// The default table: for each call an algorithm of least depth, and for long data one of least
// volume.

#include <array>

#include "libmupi/collectives/tables/table.hpp"

namespace mupi::collectives {
namespace {

constexpr auto textbook_rows = std::to_array<TableRow>({
    {Call::barrier, any_ranks, {{any_size, "textbook_recursive_doubling"}}},
    {Call::allreduce, 4, {{any_size, "textbook_recursive_doubling"}}},
    {Call::allreduce, any_ranks, {{(16 * kib) + 1, "textbook_recursive_doubling"}}},
    {Call::allreduce, any_ranks, {{any_size, "textbook_rabenseifner"}}, item_for_each_rank},
    {Call::allreduce, any_ranks, {{any_size, "textbook_recursive_doubling"}}},
    {Call::bcast, 8, {{any_size, "textbook_binomial"}}},
    {Call::bcast, any_ranks, {{(64 * kib) + 1, "textbook_binomial"}}},
    {Call::bcast, any_ranks, {{any_size, "textbook_scatter_allgather"}}, not_eager},
    {Call::bcast, any_ranks, {{any_size, "textbook_binomial"}}},
    {Call::reduce, any_ranks, {{any_size, "textbook_binomial"}}},
    {Call::gather, any_ranks, {{any_size, "textbook_binomial"}}},
    {Call::scatter, any_ranks, {{any_size, "textbook_binomial"}}},
    {Call::allgather, any_ranks, {{any_size, "bruck"}}},
    {Call::allgatherv, any_ranks, {{any_size, "bruck"}}},
    {Call::alltoall, 8, {{any_size, "sparse_pairwise"}}},
    {Call::alltoall,
     any_ranks,
     {{1, "sparse_pairwise"}, {257, "bruck"}, {any_size, "sparse_pairwise"}}},
    {Call::alltoallv, any_ranks, {{any_size, "sparse_pairwise"}}},
    {Call::alltoallw, any_ranks, {{any_size, "sparse_pairwise"}}},
    {Call::reduce_scatter, any_ranks, {{any_size, "textbook_recursive_halving"}}},
    {Call::reduce_scatter_block, any_ranks, {{any_size, "textbook_recursive_halving"}}},
    {Call::scan, any_ranks, {{any_size, "recursive_doubling"}}},
    {Call::exscan, any_ranks, {{any_size, "recursive_doubling"}}},
});

}  // namespace

constinit const Table textbook_table{.rows = textbook_rows, .skips_empty_calls = false};

}  // namespace mupi::collectives

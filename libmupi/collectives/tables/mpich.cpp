// MPICH's choices. The thresholds are the defaults of its control variables in release 3.3.2
// (MPIR_CVAR_*_MSG_SIZE and _MIN_PROCS in src/mpi/coll). The calls that go in two levels are those
// of the ch4 device in 3.4.3 (maint/tuning/coll/ch4/generic.json), but for Scan.

#include <array>

#include "libmupi/collectives/tables/table.hpp"

namespace mupi::collectives {
namespace {

constexpr unsigned may_halve = predefined_operation | item_for_each_position;

constexpr auto mpich_rows = std::to_array<TableRow>({
    {Call::barrier, any_ranks, {{any_size, "two_level"}}, shares_nodes},
    {Call::barrier, any_ranks, {{any_size, "bruck"}}},

    {Call::bcast, 8, {{any_size, "two_level"}}, shares_nodes},
    {Call::bcast, any_ranks, {{512 * kib, "two_level"}}, shares_nodes | power_of_two},
    {Call::bcast, any_ranks, {{12 * kib, "two_level"}}, shares_nodes},
    {Call::bcast, 8, {{any_size, "in_order_binomial"}}},
    {Call::bcast, any_ranks, {{12 * kib, "in_order_binomial"}}},
    {Call::bcast, any_ranks, {{512 * kib, "scatter_allgather"}}, power_of_two | item_for_each_rank},
    {Call::bcast, any_ranks, {{any_size, "scatter_allgather_ring"}}, item_for_each_rank},
    // With less than a byte for each rank there is nothing to scatter.
    {Call::bcast, any_ranks, {{any_size, "in_order_binomial"}}},

    {Call::reduce, any_ranks, {{any_size, "two_level"}}, shares_nodes | commutes},
    {Call::reduce, any_ranks, {{2049, "binomial"}, {any_size, "rabenseifner"}}, may_halve},
    {Call::reduce, any_ranks, {{any_size, "binomial"}}},

    {Call::allreduce, any_ranks, {{any_size, "two_level"}}, shares_nodes | commutes},
    {Call::allreduce,
     any_ranks,
     {{2049, "recursive_doubling"}, {any_size, "rabenseifner"}},
     may_halve},
    {Call::allreduce, any_ranks, {{any_size, "recursive_doubling"}}},

    {Call::gather, any_ranks, {{any_size, "binomial"}}},
    {Call::scatter, any_ranks, {{any_size, "binomial"}}},

    {Call::allgather,
     any_ranks,
     {{512 * kib, "recursive_doubling"}},
     power_of_two,
     TableRow::times_ranks},
    {Call::allgather,
     any_ranks,
     {{80 * kib, "bruck"}, {any_size, "ring"}},
     always,
     TableRow::times_ranks},
    {Call::allgatherv, any_ranks, {{512 * kib, "recursive_doubling"}}, power_of_two},
    {Call::allgatherv, any_ranks, {{80 * kib, "bruck"}, {any_size, "ring"}}},

    {Call::alltoall, 8, {{(32 * kib) + 1, "scattered"}, {any_size, "xor_pairwise"}}},
    {Call::alltoall,
     any_ranks,
     {{257, "bruck"}, {(32 * kib) + 1, "scattered"}, {any_size, "xor_pairwise"}}},
    {Call::alltoallv, any_ranks, {{any_size, "scattered"}}},
    {Call::alltoallw, any_ranks, {{any_size, "scattered"}}},

    {Call::reduce_scatter,
     any_ranks,
     {{512 * kib, "recursive_halving"}, {any_size, "pairwise"}},
     commutes},
    {Call::reduce_scatter, any_ranks, {{any_size, "recursive_doubling"}}},
    {Call::reduce_scatter_block,
     any_ranks,
     {{512 * kib, "recursive_halving"}, {any_size, "pairwise"}},
     commutes},
    {Call::reduce_scatter_block, any_ranks, {{any_size, "butterfly"}}, power_of_two},
    {Call::reduce_scatter_block, any_ranks, {{any_size, "recursive_doubling"}}},

    {Call::scan, any_ranks, {{any_size, "recursive_doubling"}}},
    {Call::exscan, any_ranks, {{any_size, "recursive_doubling"}}},
});

}  // namespace

constinit const Table mpich_table{.rows = mpich_rows, .skips_empty_calls = true};

}  // namespace mupi::collectives

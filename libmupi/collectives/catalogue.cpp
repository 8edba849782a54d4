#include "libmupi/collectives/catalogue.hpp"

#include <algorithm>
#include <array>
#include <utility>

// Declares the description that a file in algorithms/ defines, and refers to it.
#define DESCRIBED(description)          \
  []() -> const Algorithm& {            \
    extern const Algorithm description; \
    return description;                 \
  }()

namespace mupi::collectives {

// Not in the unnamed namespace, to which the declarations would then belong.
// Call, name, description, what it needs, and what runs otherwise.
constexpr auto catalogue = std::to_array<NamedAlgorithm>({
    {Call::barrier, "linear", DESCRIBED(linear_reduce_bcast)},
    {Call::barrier, "double_ring", DESCRIBED(double_ring_barrier)},
    {Call::barrier, "recursive_doubling", DESCRIBED(recursive_doubling_barrier)},
    {Call::barrier, "bruck", DESCRIBED(bruck_barrier)},
    {Call::barrier, "tree", DESCRIBED(tree_barrier)},
    {Call::barrier, "two_level", DESCRIBED(two_level_barrier), shares_nodes},
    {Call::barrier, "textbook_recursive_doubling", DESCRIBED(textbook_recursive_doubling)},

    {Call::bcast, "linear", DESCRIBED(spreading_linear_tree)},
    {Call::bcast, "chain", DESCRIBED(chain_tree)},
    {Call::bcast, "pipeline", DESCRIBED(pipeline_tree)},
    {Call::bcast, "split_binary", DESCRIBED(split_binary_bcast)},
    {Call::bcast, "binary", DESCRIBED(binary_tree)},
    {Call::bcast, "binomial", DESCRIBED(binomial_bcast)},
    {Call::bcast, "in_order_binomial", DESCRIBED(in_order_binomial_tree)},
    {Call::bcast, "knomial", DESCRIBED(knomial_tree)},
    {Call::bcast, "scatter_allgather", DESCRIBED(scatter_doubling_bcast), item_for_each_rank,
     "linear"},
    {Call::bcast, "scatter_allgather_ring", DESCRIBED(scatter_ring_bcast), item_for_each_rank,
     "linear"},
    {Call::bcast, "two_level", DESCRIBED(two_level_bcast), shares_nodes},
    {Call::bcast, "textbook_binomial", DESCRIBED(textbook_binomial_tree)},
    {Call::bcast, "textbook_scatter_allgather", DESCRIBED(textbook_scatter_allgather)},

    {Call::reduce, "linear", DESCRIBED(collecting_linear_tree)},
    {Call::reduce, "chain", DESCRIBED(chain_tree), commutes},
    {Call::reduce, "pipeline", DESCRIBED(pipeline_tree), commutes},
    {Call::reduce, "binary", DESCRIBED(binary_tree), commutes},
    {Call::reduce, "binomial", DESCRIBED(in_order_binomial_tree), commutes, "textbook_binomial"},
    {Call::reduce, "in_order_binary", DESCRIBED(in_order_binary_reduce)},
    {Call::reduce, "rabenseifner", DESCRIBED(rabenseifner_reduce),
     commutes | item_for_each_position, "linear"},
    {Call::reduce, "two_level", DESCRIBED(two_level_reduce), shares_nodes},
    {Call::reduce, "textbook_binomial", DESCRIBED(textbook_binomial_tree)},

    {Call::allreduce, "linear", DESCRIBED(linear_reduce_bcast)},
    {Call::allreduce, "reduce_bcast", DESCRIBED(reduce_bcast)},
    {Call::allreduce, "recursive_doubling", DESCRIBED(recursive_doubling_allreduce)},
    {Call::allreduce, "ring", DESCRIBED(ring_allreduce), commutes | item_for_each_rank,
     "recursive_doubling"},
    {Call::allreduce, "rabenseifner", DESCRIBED(rabenseifner_allreduce),
     commutes | item_for_each_position, "linear"},
    {Call::allreduce, "two_level", DESCRIBED(two_level_allreduce), shares_nodes},
    {Call::allreduce, "textbook_recursive_doubling", DESCRIBED(textbook_recursive_doubling)},
    {Call::allreduce, "textbook_rabenseifner", DESCRIBED(textbook_rabenseifner)},

    {Call::gather, "linear", DESCRIBED(collecting_linear_tree)},
    {Call::gather, "binomial", DESCRIBED(in_order_binomial_tree)},
    {Call::gather, "linear_sync", DESCRIBED(linear_sync_gather)},
    {Call::gather, "textbook_binomial", DESCRIBED(textbook_binomial_tree)},

    {Call::scatter, "linear", DESCRIBED(spreading_linear_tree)},
    {Call::scatter, "binomial", DESCRIBED(in_order_binomial_tree)},
    {Call::scatter, "textbook_binomial", DESCRIBED(textbook_binomial_tree)},

    {Call::allgatherv, "gather_bcast", DESCRIBED(gather_bcast)},
    {Call::allgatherv, "bruck", DESCRIBED(bruck_allgather)},
    {Call::allgatherv, "recursive_doubling", DESCRIBED(recursive_doubling_allgather), power_of_two,
     "bruck"},
    {Call::allgatherv, "ring", DESCRIBED(ring_allgather)},
    {Call::allgatherv, "neighbor", DESCRIBED(neighbor_exchange_allgather), even_ranks, "ring"},
    {Call::allgatherv, "two_level", DESCRIBED(two_level_allgather), shares_nodes},

    {Call::alltoall, "bruck", DESCRIBED(bruck_alltoall)},
    {Call::alltoallv, "linear", DESCRIBED(linear_alltoall)},
    {Call::alltoallv, "pairwise", DESCRIBED(pairwise_alltoall)},
    {Call::alltoallv, "xor_pairwise", DESCRIBED(xor_pairwise_alltoall), power_of_two, "pairwise"},
    {Call::alltoallv, "scattered", DESCRIBED(scattered_alltoall)},
    {Call::alltoallv, "sparse_linear", DESCRIBED(sparse_linear_alltoall)},
    {Call::alltoallv, "sparse_pairwise", DESCRIBED(sparse_pairwise_alltoall)},

    {Call::reduce_scatter_block, "butterfly", DESCRIBED(butterfly_reduce_scatter_block)},
    {Call::reduce_scatter, "butterfly", DESCRIBED(butterfly_reduce_scatter)},
    {Call::reduce_scatter, "reduce_then_scatter", DESCRIBED(reduce_then_scatter)},
    {Call::reduce_scatter, "recursive_halving", DESCRIBED(recursive_halving_reduce_scatter),
     commutes, "reduce_then_scatter"},
    {Call::reduce_scatter, "recursive_doubling", DESCRIBED(recursive_doubling_reduce_scatter)},
    {Call::reduce_scatter, "ring", DESCRIBED(ring_reduce_scatter), commutes},
    {Call::reduce_scatter, "pairwise", DESCRIBED(pairwise_reduce_scatter), commutes},
    {Call::reduce_scatter, "textbook_recursive_halving", DESCRIBED(textbook_recursive_halving)},

    {Call::scan, "linear", DESCRIBED(pipeline_tree)},
    {Call::scan, "recursive_doubling", DESCRIBED(recursive_doubling_scan)},
});

namespace {

struct OperationName {
  Call call;
  std::string_view name;
  std::optional<Call> also_as{};  // The call whose algorithms serve this one too.
};

constexpr auto operations = std::to_array<OperationName>({
    {Call::barrier, "barrier"},
    {Call::bcast, "bcast"},
    {Call::reduce, "reduce"},
    {Call::allreduce, "allreduce"},
    {Call::gather, "gather"},
    {Call::scatter, "scatter"},
    {Call::allgather, "allgather", Call::allgatherv},
    {Call::allgatherv, "allgatherv"},
    {Call::alltoall, "alltoall", Call::alltoallv},
    {Call::alltoallv, "alltoallv"},
    {Call::alltoallw, "alltoallw", Call::alltoallv},
    {Call::reduce_scatter, "reduce_scatter"},
    {Call::reduce_scatter_block, "reduce_scatter_block", Call::reduce_scatter},
    {Call::scan, "scan"},
    {Call::exscan, "exscan", Call::scan},
});

OperationName operation_of(Call call) {
  const auto* found = std::ranges::find(operations, call, &OperationName::call);
  return found != operations.end() ? *found : OperationName{call, {}};
}

}  // namespace

const NamedAlgorithm* find_algorithm(Call call, std::string_view name) {
  const std::optional<Call> also_as = operation_of(call).also_as;
  const auto* found = std::ranges::find_if(catalogue, [&](const NamedAlgorithm& row) {
    return (row.call == call || row.call == also_as) && row.name == name;
  });
  return found != catalogue.end() ? found : nullptr;
}

std::vector<std::string_view> algorithm_names(Call call) {
  std::vector<std::string_view> names;
  for (const NamedAlgorithm& row : catalogue) {
    const bool may_serve = row.call == call || row.call == operation_of(call).also_as;
    if (may_serve && find_algorithm(call, row.name) == &row) {
      names.push_back(row.name);
    }
  }
  return names;
}

std::vector<std::string_view> operation_names() {
  std::vector<std::string_view> names(operations.size());
  std::ranges::transform(operations, names.begin(), &OperationName::name);
  return names;
}

std::string_view operation_name(Call call) { return operation_of(call).name; }

std::optional<Call> operation_named(std::string_view name) {
  const auto* found = std::ranges::find(operations, name, &OperationName::name);
  return found != operations.end() ? std::optional(found->call) : std::nullopt;
}

}  // namespace mupi::collectives

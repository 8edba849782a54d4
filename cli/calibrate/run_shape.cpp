#include "cli/calibrate/run_shape.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cli/calibrate/operation_table.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi::cli {
namespace {

constexpr const char* say_nodes = "if not, put a line such as '# nodes = 4' above it";

int nodes_filled(int ranks, int ranks_per_node) { return ((ranks - 1) / ranks_per_node) + 1; }

// IMB runs on the first ranks of its job, while the others wait.
RunShape shape_of_ranks(const BenchmarkRun& run, int ranks) {
  const JobFacts& job = run.job;
  const int job_ranks = ranks + run.waiting_ranks;
  if (!job.nodes && !job.ranks_per_node) {
    return {1, ranks, fmt::format("assumed that all ranks were on 1 node; {}", say_nodes)};
  }
  const int nodes =
      job.nodes ? *job.nodes : nodes_filled(job_ranks, job.ranks_per_node.value_or(1));
  const int node_size = nodes_filled(job_ranks, nodes);
  const bool all_take_part = run.waiting_ranks == 0 || job.is_round_robin;
  return {all_take_part ? std::min(nodes, ranks) : nodes_filled(ranks, node_size), ranks, ""};
}

RunShape shape_of_pairs(const BenchmarkRun& run, int ranks) {
  const JobFacts& job = run.job;
  if (job.nodes_of_pair) {
    return {*job.nodes_of_pair, ranks, ""};
  }
  if (!run.is_imb && !job.nodes) {
    return {2, ranks,
            "assumed that it ran between 2 nodes; if not, put a line '# nodes = 1' above it"};
  }
  RunShape shape = shape_of_ranks(run, ranks);
  shape.nodes = std::min(shape.nodes, 2);
  if (shape.nodes == 1 && job.nodes > 1) {
    shape.warning = fmt::format(
        "the job had {} ranks on {} nodes, so the two of its ping-pong were on one node, and are "
        "read so; to time the network, run it with one rank a node",
        ranks + run.waiting_ranks, job.nodes.value_or(0));
  }
  return shape;
}

RunShape shape_of_job(const BenchmarkRun& run) {
  const JobFacts& job = run.job;
  if (const std::optional<int> ranks = run.ranks ? run.ranks : job.ranks) {
    return shape_of_ranks(run, *ranks);
  }
  const int nodes = job.nodes.value_or(job.ranks_per_node ? 1 : 2);
  const auto ranks = static_cast<int>(
      std::clamp<long>(long{nodes} * job.ranks_per_node.value_or(1), 2, most_measured_ranks));
  if (job.nodes && job.ranks_per_node) {
    return {nodes, ranks, ""};
  }
  return {nodes, ranks,
          fmt::format(
              "assumed {} on {}; if not, put a line such as '# nodes = {}, ranks = {}' above it",
              counted(ranks, "rank"), counted(nodes, "node"), nodes, 64 * nodes)};
}

}  // namespace

RunShape run_shape(const BenchmarkRun& run, double least_seconds) {
  if (run.operation == "stream") {
    return shape_of_pairs(run, run.ranks.value_or(2));
  }
  if (run.operation != "pingpong") {
    return shape_of_job(run);
  }
  RunShape shape = shape_of_pairs(run, 2);
  if (shape.nodes == 2 && least_seconds < least_network_seconds) {
    shape.nodes = 1;
    shape.warning = fmt::format(
        "a ping-pong of {} is too fast for a network, so its ranks were on one node, and are read "
        "so",
        readable_seconds(least_seconds));
  }
  return shape;
}

}  // namespace mupi::cli

#include "cli/validate/run_plan.hpp"

#include <algorithm>
#include <cmath>

namespace mupi::cli {
namespace {

constexpr double host_seconds_per_message = 1e-6;
constexpr double host_seconds_per_byte_moved = 0.3e-9;
constexpr double host_seconds_per_byte_of_memory = 0.4e-9;
constexpr double seconds_for_repeats = 0.1;

struct CallWork {
  double messages = 0;
  double bytes_moved = 0;
  double buffer_bytes = 0;
};

// Of all ranks together, with the costliest algorithm that a library would choose at that size.
CallWork call_work(const MeasuredRow& row, const RunPlan& plan) {
  const double ranks = plan.ranks;
  const double all_blocks = ranks * static_cast<double>(row.bytes);
  const double butterfly = ranks * std::log2(ranks);
  if (row.operation == "stream") {
    const double messages = ranks / 2 * static_cast<double>(plan.window);
    const double bytes = messages * static_cast<double>(row.bytes);
    return {messages, bytes, (2 * all_blocks) + bytes};
  }
  if (row.operation == "pingpong" || row.operation == "sendrecv") {
    return {ranks, all_blocks, 3 * all_blocks};
  }
  if (row.operation == "alltoall" || row.operation == "allgather") {
    const bool is_dense = row.operation == "alltoall" || all_blocks > 65536;
    return {is_dense ? ranks * ranks : butterfly, 2 * ranks * all_blocks, 3 * ranks * all_blocks};
  }
  if (row.operation == "gather" || row.operation == "scatter") {
    return {butterfly, std::log2(ranks) * all_blocks, 2 * ranks * all_blocks};
  }
  return {butterfly, 3 * all_blocks, 3 * all_blocks};
}

double call_seconds(const CallWork& work) {
  return (work.messages * host_seconds_per_message) +
         (work.bytes_moved * host_seconds_per_byte_moved);
}

// A power of two, so that many sizes share a plan and with it a launch.
long affordable(double seconds_each, long least, long most) {
  long count = most;
  while (count > least && static_cast<double>(count) * seconds_each > seconds_for_repeats) {
    count /= 2;
  }
  return count;
}

}  // namespace

RunPlan plan_run(const MeasuredRow& row, int ranks_per_node, bool has_shared_links) {
  RunPlan plan{.ranks = row.ranks};
  if (row.operation == "sendrecv" && !has_shared_links && row.ranks % ranks_per_node == 0) {
    plan.ranks = std::min(row.ranks, 2 * ranks_per_node);
  }
  const double seconds = call_seconds(call_work(row, plan));
  if (row.operation == "stream") {
    plan.window = affordable(seconds / static_cast<double>(plan.window), 4, plan.window);
    plan.calls = affordable(8 * seconds, 1, 16);
  } else if (row.operation == "sendrecv") {
    // A delay between nodes needs many steps to reach all ranks.
    plan.calls = affordable(seconds / 4, 4, 256);
  } else if (row.operation == "barrier" || row.operation == "pingpong") {
    plan.calls = affordable(seconds, 2, 16);
  }
  return plan;
}

HostCost host_cost(const MeasuredRow& row, const RunPlan& plan) {
  const CallWork work = call_work(row, plan);
  return {.seconds = (static_cast<double>(plan.calls) * call_seconds(work)) +
                     (work.buffer_bytes * host_seconds_per_byte_of_memory),
          .memory_bytes = work.buffer_bytes};
}

std::string shortening(const MeasuredRow& row, const RunPlan& plan) {
  if (plan.ranks != row.ranks) {
    return "the ring ran on 2 nodes (the same without shared links)";
  }
  return plan.window != RunPlan().window ? "the stream's windows were shortened" : "";
}

}  // namespace mupi::cli

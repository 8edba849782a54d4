// Runs a job whose ranks do not all start alike. mupirun first sees how each would start, and then
// starts a worker or more for each executable.
#pragma once

#include <span>
#include <vector>

#include "cli/run/run_options.hpp"

namespace mupi::cli {

// One after the other, this many take some minutes.
inline constexpr Rank most_wrapped_ranks = 65'536;

// For Config::worker_bounds. Each group of consecutive ranks has a worker to itself, or more.
std::vector<Rank> divide_among_workers(std::span<const Rank> groups, int workers);

// In place of this process.
[[noreturn]] void run_varied_job(Launch launch);

}  // namespace mupi::cli

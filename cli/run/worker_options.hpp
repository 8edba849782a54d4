// The options on how a simulation is carried out and summed up, which a replay shares with mupirun.
#pragma once

#include "cli/support/options.hpp"
#include "libmupi/config.hpp"

namespace mupi::cli {

inline constexpr int most_workers = 256;  // On one host, where every pair has a ring.

// Each opens a group of the help text. `config.workers` must start as zero.
void declare_worker_options(Options& options, Config& config);
void declare_summary_options(Options& options, Config& config);

// Once the number of ranks is known: from the options, a launcher or the host's cores.
void settle_workers(Config& config);

}  // namespace mupi::cli

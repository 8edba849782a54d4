// How the ranks used their cores, summed over the ranks.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "libmupi/support/time_sum.hpp"

namespace mupi::threads {

struct ThreadFigures {
  std::uint64_t started = 0;  // Threads other than the main ones.
  TimeSum work = 0;           // All computing.
  TimeSum parallel_work = 0;  // That which was done while two or more cores were busy,
  TimeSum parallel_time = 0;  // and how long that was.
  TimeSum crowded_time = 0;   // With more threads computing than there are cores.
  bool has_unknown_runtime = false;

  void add(const ThreadFigures& other);
};

// What the cores offered: so many for each rank, over `rank_time` in all.
struct CoreSupply {
  int cores_per_rank;
  TimeSum rank_time;
};

// For the summary, in whole sentences.
std::vector<std::string> thread_notes(const ThreadFigures& figures, CoreSupply supply);
// The report's "threads", which docs/threads.md describes.
std::string threads_json(const ThreadFigures& figures, CoreSupply supply);

}  // namespace mupi::threads

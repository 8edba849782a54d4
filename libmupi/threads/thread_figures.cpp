#include "libmupi/threads/thread_figures.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "libmupi/support/readable.hpp"

namespace mupi::threads {
namespace {

constexpr double notable_crowding = 0.02;

TimeSum serial_time(const ThreadFigures& figures) {
  return std::max<TimeSum>(figures.work - figures.parallel_work, 0);
}

TimeSum idle_time(const ThreadFigures& figures, CoreSupply supply) {
  return std::max<TimeSum>((supply.rank_time * supply.cores_per_rank) - figures.work, 0);
}

std::string part_of(TimeSum part, TimeSum whole) {
  return readable_percent(seconds_of(part) / seconds_of(whole));
}

}  // namespace

void ThreadFigures::add(const ThreadFigures& other) {
  started += other.started;
  work += other.work;
  parallel_work += other.parallel_work;
  parallel_time += other.parallel_time;
  crowded_time += other.crowded_time;
  has_unknown_runtime = has_unknown_runtime || other.has_unknown_runtime;
}

std::vector<std::string> thread_notes(const ThreadFigures& figures, CoreSupply supply) {
  std::vector<std::string> notes;
  if (figures.work == 0 || supply.rank_time == 0) {
    return notes;
  }
  if (supply.cores_per_rank > 1) {
    notes.push_back(fmt::format(
        "{} of the computing is serial, which takes {} of the time; a rank's {} cores are idle "
        "for {} of theirs",
        part_of(serial_time(figures), figures.work),
        part_of(serial_time(figures), supply.rank_time), supply.cores_per_rank,
        part_of(idle_time(figures, supply), supply.rank_time * supply.cores_per_rank)));
  }
  if (seconds_of(figures.crowded_time) > notable_crowding * seconds_of(supply.rank_time)) {
    notes.push_back(fmt::format(
        "for {} of the time a rank has more busy threads than its {}; see --threads-per-rank",
        part_of(figures.crowded_time, supply.rank_time), counted(supply.cores_per_rank, "core")));
  }
  if (figures.parallel_time != 0) {
    notes.emplace_back("threads do not compete for memory bandwidth or caches in this model");
  }
  if (figures.has_unknown_runtime && figures.started != 0) {
    notes.emplace_back(
        "the OpenMP library is not a shared libgomp, so its barriers may carry too little time");
  }
  return notes;
}

std::string threads_json(const ThreadFigures& figures, CoreSupply supply) {
  return fmt::format(
      R"({{"started":{},"computing_seconds":{},"serial_seconds":{},"parallel_seconds":{},)"
      R"("crowded_seconds":{},"idle_seconds":{}}})",
      figures.started, seconds_of(figures.work), seconds_of(serial_time(figures)),
      seconds_of(figures.parallel_time), seconds_of(figures.crowded_time),
      seconds_of(idle_time(figures, supply)));
}

}  // namespace mupi::threads

#include "libmupi/process/memory_guard.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/host_clock.hpp"
#include "libmupi/process/faults.hpp"
#include "libmupi/support/readable.hpp"

namespace mupi {
namespace {

// A worker can fill some 50 MiB in this time.
constexpr std::uint64_t check_interval = engine::rough_ticks(5'000);

// An estimate needs memory to have grown in both halves of the samples, each of this many ranks.
constexpr std::uint64_t fewest_ranks_sampled = 16;
constexpr std::uint64_t fewest_bytes_sampled = std::uint64_t{128} << 20;

}  // namespace

MemoryGuard::MemoryGuard(Simulation& simulation)
    : simulation_(simulation),
      faults_(simulation.service<Faults>()),
      sharers_(simulation.engine().transport().workers_on_host()),
      next_check_(engine::host_ticks() + check_interval) {
  simulation.engine().watch(*this);
  // Every rank needs at least one parked image, since it blocks in MPI_Finalize if not before.
  const std::uint64_t least = engine::ImageStore::least_bytes * simulation.engine().local_count();
  if (least > fewest_bytes_sampled) {
    if (const Use use = measure(); least * sharers_ > use.capacity) {
      refuse(refusal_text(least * sharers_, use.capacity, false));
    }
  }
}

void MemoryGuard::progress() {
  if (engine::host_ticks() >= next_check_ && !simulation_.engine().stopped()) [[unlikely]] {
    check();
    next_check_ = engine::host_ticks() + check_interval;
  }
}

bool MemoryGuard::is_running_out() {
  if (engine::host_ticks() < next_check_ || simulation_.engine().stopped()) {
    return false;
  }
  // This time is charged to the running rank, so the files are read only while memory is taken.
  const long faults = page_faults();
  return std::exchange(page_faults_, faults) != faults && is_exhausted(measure());
}

MemoryGuard::Use MemoryGuard::measure() {
  const std::uint64_t own = own_bytes();
  const std::uint64_t total = simulation_.engine().transport().total_host_bytes(own);
  const std::uint64_t capacity = total + host_.spare_bytes();
  const std::uint64_t limit = simulation_.config().memory_limit;
  return {
      .own = own, .total = total, .capacity = limit != 0 ? std::min(capacity, limit) : capacity};
}

// A worker that does not grow is left to finish, even if other programs have taken all the rest.
bool MemoryGuard::is_exhausted(const Use& use) const {
  return use.total >= use.capacity && use.own > checked_bytes_;
}

void MemoryGuard::check() {
  const Use use = measure();
  // The first round takes every rank once to MPI_Init, and the second onwards from there.
  const std::uint64_t ranks = simulation_.engine().local_count();
  const std::uint64_t switches = simulation_.engine().counters().context_switches;
  const Sample now{.ranks = switches % ranks, .bytes = use.own};
  if (std::exchange(round_, switches / ranks) != switches / ranks) {
    samples_.clear();
  }
  std::uint64_t foreseen = 0;
  if (round_ < 2) {
    foreseen = estimate(now).value_or(0) * sharers_;
    samples_.push_back(now);
  }
  // An estimate counts only if it is an eighth over the bound. --memory-limit can raise that.
  const std::uint64_t bound = std::max(use.capacity, simulation_.config().memory_limit);
  if (foreseen - (foreseen / 9) > bound || is_exhausted(use)) {
    refuse(refusal_text(std::max(foreseen, use.total), use.capacity, foreseen > use.total));
  }
  checked_bytes_ = use.own;
}

// Extrapolates at the lesser slope of the samples' two halves, so one large rank does not count.
std::optional<std::uint64_t> MemoryGuard::estimate(Sample now) const {
  const auto middle = std::ranges::lower_bound(samples_, now.ranks / 2, {}, &Sample::ranks);
  if (middle == samples_.end()) {
    return std::nullopt;
  }
  const Sample first = samples_.front();
  const auto is_steady = [](Sample from, Sample to) {
    return to.ranks >= from.ranks + fewest_ranks_sampled &&
           to.bytes >= from.bytes + (fewest_bytes_sampled / 4);
  };
  if (now.bytes < fewest_bytes_sampled || !is_steady(first, *middle) || !is_steady(*middle, now)) {
    return std::nullopt;
  }
  const auto slope = [](Sample from, Sample to) {
    return static_cast<double>(to.bytes - from.bytes) / static_cast<double>(to.ranks - from.ranks);
  };
  const auto left = static_cast<double>(simulation_.engine().local_count() - now.ranks);
  return now.bytes +
         static_cast<std::uint64_t>(left * std::min(slope(first, *middle), slope(*middle, now)));
}

std::string MemoryGuard::exhaustion_text() {
  const Use use = measure();
  return refusal_text(use.total, use.capacity, false);
}

std::string MemoryGuard::refusal_text(std::uint64_t needed, std::uint64_t capacity,
                                      bool estimated) const {
  const std::uint64_t each =
      std::max<std::uint64_t>(needed / sharers_ / simulation_.engine().local_count(), 1);
  const std::uint64_t fitting =
      capacity / sharers_ / each * simulation_.config().partition().workers();
  return fmt::format(
      "out of memory: the run needs {} {} on this host ({}), and may use {}. {}, give each less "
      "data, or spread them over more hosts with mpirun",
      estimated ? "about" : "more than", readable_bytes(needed),
      simulation_.in_rank() ? fmt::format("rank {} was taking more", simulation_.rank())
                            : readable_bytes(each) + " a rank",
      readable_bytes(capacity),
      estimated ? fmt::format("Run at most about {} ranks", with_commas(fitting))
                : "Run fewer ranks");
}

void MemoryGuard::refuse(std::string message) {
  faults_.report({.time = {},
                  .rank = simulation_.engine().first_local(),
                  .kind = "out of memory",
                  .message = std::move(message)});
  simulation_.engine().stop();
}

}  // namespace mupi

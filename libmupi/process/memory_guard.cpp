#include "libmupi/process/memory_guard.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <limits>

#include "engine/host_clock.hpp"
#include "engine/kernel_file.hpp"
#include "libmupi/observe/control_group.hpp"
#include "libmupi/observe/readable.hpp"
#include "libmupi/process/fault.hpp"

namespace mupi {
namespace {

using engine::KernelFile;

// A worker can fill some 50 MiB in this time.
constexpr std::uint64_t check_interval = engine::rough_ticks(5'000);
constexpr std::uint64_t host_reserve = std::uint64_t{256} << 20;

// An estimate needs a steady rise: over two halves of so many ranks, and at least so many bytes.
constexpr std::uint64_t fewest_ranks_sampled = 16;
constexpr std::uint64_t fewest_bytes_sampled = std::uint64_t{128} << 20;

std::uint64_t own_bytes() {
  return KernelFile("/proc/self/status").number_after("RssAnon:").value_or(0) << 10;
}

std::uint64_t host_available_bytes() {
  static const std::vector<std::string> groups = control_group_folders();
  const auto kibibytes = KernelFile("/proc/meminfo").number_after("MemAvailable:");
  std::uint64_t available = kibibytes ? *kibibytes << 10 : std::numeric_limits<std::int64_t>::max();
  for (const std::string& group : groups) {
    if (const auto limit = KernelFile((group + "/memory.max").c_str()).first_number()) {
      // Cached files give way, so only the rest counts.
      const KernelFile use((group + "/memory.stat").c_str());
      const std::uint64_t used =
          use.number_after("anon ").value_or(0) + use.number_after("shmem ").value_or(0);
      available = std::min(available, *limit - std::min(*limit, used));
    }
  }
  return available;
}

std::uint64_t workers_on_host(const Config& config) {
  if (!config.launched) {
    return config.partition().workers();
  }
  const char* count = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  return count == nullptr ? 1 : std::max(std::strtoul(count, nullptr, 10), 1UL);
}

}  // namespace

MemoryGuard::MemoryGuard(Simulation& simulation)
    : simulation_(simulation),
      sharers_(workers_on_host(simulation.config())),
      next_check_(engine::host_ticks() + check_interval) {
  simulation.engine().watch(*this);
  // Every rank is parked at the latest in MPI_Finalize.
  const std::uint64_t least = engine::ImageStore::least_bytes * simulation.engine().local_count();
  if (least > fewest_bytes_sampled && least > room(0)) {
    refuse(least, room(0), false);
  }
}

void MemoryGuard::progress() {
  if (engine::host_ticks() >= next_check_ && !simulation_.engine().stopped()) [[unlikely]] {
    check();
    next_check_ = engine::host_ticks() + check_interval;
  }
}

// How much more this worker may take, if the host's other workers take the same.
std::uint64_t MemoryGuard::room(std::uint64_t used) const {
  const std::uint64_t available = host_available_bytes();
  std::uint64_t room = (available - std::min(available, host_reserve)) / sharers_;
  if (const std::uint64_t limit = simulation_.config().memory_limit / sharers_; limit != 0) {
    room = std::min(room, limit - std::min(limit, used));
  }
  return room;
}

void MemoryGuard::check() {
  // The first round starts every rank once.
  const std::uint64_t ranks = simulation_.engine().local_count();
  const Sample now{.ranks = std::min(simulation_.engine().counters().context_switches, ranks),
                   .bytes = own_bytes()};
  const std::uint64_t allowed = now.bytes + room(now.bytes);
  std::optional<std::uint64_t> needed;
  if (now.ranks < ranks) {
    needed = estimate(now);
    samples_.push_back(now);
  }
  // Workers do not grow in step, so an estimate must miss by a margin.
  if (needed && *needed > allowed + (allowed / 8)) {
    refuse(*needed, allowed, true);
  } else if (allowed == now.bytes) {
    refuse(needed.value_or(now.bytes), allowed, needed.has_value());
  }
}

// It goes on at the lesser slope of the last two halves, so that one large rank does not count.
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

void MemoryGuard::refuse(std::uint64_t needed, std::uint64_t allowed, bool estimated) {
  const Config& config = simulation_.config();
  const std::uint64_t each =
      std::max<std::uint64_t>(needed / simulation_.engine().local_count(), 1);
  const std::uint64_t fitting = allowed / each * config.partition().workers();
  report_fault(
      Time(), simulation_.engine().first_local(),
      fmt::format("out of memory: the run needs {} {} on this host ({} a rank), and may use {}. "
                  "{}, give each less data, or spread them over more hosts with mpirun",
                  estimated ? "about" : "more than", readable_bytes(needed * sharers_),
                  readable_bytes(each), readable_bytes(allowed * sharers_),
                  estimated ? fmt::format("Run at most about {} ranks", with_commas(fitting))
                            : "Run fewer ranks"),
      1, "out of memory");
  simulation_.engine().stop();
}

}  // namespace mupi

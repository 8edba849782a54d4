#include "engine/shared_memory_transport.hpp"

#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <vector>

#include "engine/invariant.hpp"
#include "engine/spinner.hpp"

namespace mupi::engine {
namespace {

constexpr std::size_t cache_line = 64;

// Both count bytes since the start, so that a full ring differs from an empty one.
struct RingEnds {
  alignas(cache_line) std::atomic<std::uint64_t> written;
  alignas(cache_line) std::atomic<std::uint64_t> read;
};

struct alignas(cache_line) BallotBox {
  std::atomic<std::uint64_t> round;
  Ballot ballot;
};

struct Desk {
  alignas(cache_line) std::atomic<std::uint32_t> sleeping;
  std::atomic<std::uint64_t> bytes;  // The worker's use of memory.
  // Double-buffered: no worker can start round n + 2 before all have read round n.
  std::array<BallotBox, 2> boxes;
};

std::size_t ring_bytes_for(std::size_t workers) {
  constexpr std::size_t all_rings = std::size_t{64} << 20;
  return std::clamp(std::bit_floor(all_rings / (workers * workers)), std::size_t{16} << 10,
                    std::size_t{1} << 20);
}

// By a system call, because a model may have taken over libc's. None on a host with over 1,024.
int allowed_cores() {
  cpu_set_t cores{};
  syscall(SYS_sched_getaffinity, 0, sizeof(cores), &cores);
  return CPU_COUNT(&cores);
}

class SharedMemoryTransport final : public Transport {
 public:
  SharedMemoryTransport(std::byte* memory, WorkerId self, WorkerId workers)
      : self_(self),
        workers_(workers),
        ring_bytes_(ring_bytes_for(workers)),
        desks_(reinterpret_cast<Desk*>(memory)),
        ends_(reinterpret_cast<RingEnds*>(desks_ + workers)),
        rings_(reinterpret_cast<std::byte*>(ends_ + pair(workers, 0))),
        known_read_(workers),
        spinner_(workers > allowed_cores()) {}

  [[nodiscard]] WorkerId self() const override { return self_; }
  [[nodiscard]] WorkerId workers() const override { return workers_; }
  [[nodiscard]] WorkerId workers_on_host() const override { return workers_; }

  std::uint64_t total_host_bytes(std::uint64_t own) override {
    desks_[self_].bytes.store(own, std::memory_order_relaxed);
    std::uint64_t total = 0;
    for (WorkerId worker = 0; worker < workers_; ++worker) {
      total += desks_[worker].bytes.load(std::memory_order_relaxed);
    }
    return total;
  }

  std::size_t write(WorkerId to, Bytes bytes) override {
    RingEnds& ends = ends_[pair(self_, to)];
    const std::uint64_t written = ends.written.load(std::memory_order_relaxed);
    if (written + bytes.size() > known_read_[to] + ring_bytes_) {
      known_read_[to] = ends.read.load(std::memory_order_acquire);
    }
    const std::size_t count = std::min(bytes.size(), known_read_[to] + ring_bytes_ - written);
    if (count < bytes.size() && std::ranges::find(starved_, to) == starved_.end()) {
      starved_.push_back(to);
    }
    if (count != 0) {
      std::byte* ring = rings_ + (pair(self_, to) * ring_bytes_);
      const std::size_t offset = written & (ring_bytes_ - 1);
      const std::size_t before_wrap = std::min(count, ring_bytes_ - offset);
      std::memcpy(ring + offset, bytes.data(), before_wrap);
      std::memcpy(ring, bytes.data() + before_wrap, count - before_wrap);
      ends.written.store(written + count);
      rouse(to);
    }
    return count;
  }

  bool poll(Reader& reader) override {
    bool any = false;
    for (WorkerId from = 0; from < workers_; ++from) {
      RingEnds& ends = ends_[pair(from, self_)];
      const std::uint64_t written = ends.written.load(std::memory_order_acquire);
      for (std::uint64_t read = ends.read.load(std::memory_order_relaxed); read != written;) {
        const std::size_t offset = read & (ring_bytes_ - 1);
        // In pieces, so that the sender refills one while we read the next.
        const std::size_t count = std::min({written - read, ring_bytes_ - offset, ring_bytes_ / 4});
        reader.read(from, {rings_ + (pair(from, self_) * ring_bytes_) + offset, count});
        read += count;
        ends.read.store(read);
        rouse(from);
        any = true;
      }
    }
    return any;
  }

  void start_reduction(const Ballot& ballot) override {
    BallotBox& box = desks_[self_].boxes[++round_ % 2];
    box.ballot = ballot;
    box.round.store(round_);
    reducing_ = true;
    counted_ = 0;
    total_ = {};
    if (count_ballots()) {
      for (WorkerId worker = 0; worker < workers_; ++worker) {
        rouse(worker);
      }
    }
  }

  std::optional<Ballot> test_reduction() override {
    if (!count_ballots()) {
      return std::nullopt;
    }
    reducing_ = false;
    return total_;
  }

  void idle() override {
    spinner_.wait([this] { return has_news(); }, [this] { sleep(); });
    starved_.clear();
  }

 private:
  void sleep() {
    std::atomic<std::uint32_t>& sleeping = desks_[self_].sleeping;
    sleeping.store(1);
    if (!has_news()) {
      const timespec longest{.tv_sec = 0, .tv_nsec = 20'000'000};
      syscall(SYS_futex, &sleeping, FUTEX_WAIT, 1, &longest, nullptr, 0);
    }
    sleeping.store(0, std::memory_order_relaxed);
  }

  [[nodiscard]] std::size_t pair(WorkerId from, WorkerId to) const {
    return (static_cast<std::size_t>(from) * workers_) + to;
  }

  // The caller's store, this load and those in idle() are sequentially consistent, so either we see
  // the sleeper or it sees the news.
  void rouse(WorkerId worker) {
    std::atomic<std::uint32_t>& sleeping = desks_[worker].sleeping;
    if (sleeping.load() != 0 && sleeping.exchange(0) != 0) {
      syscall(SYS_futex, &sleeping, FUTEX_WAKE, 1, nullptr, nullptr, 0);
    }
  }

  bool count_ballots() {
    for (; counted_ < workers_; ++counted_) {
      const BallotBox& box = desks_[counted_].boxes[round_ % 2];
      if (box.round.load() != round_) {
        return false;
      }
      total_.merge(box.ballot);
    }
    return true;
  }

  bool has_news() {
    for (WorkerId from = 0; from < workers_; ++from) {
      const RingEnds& ends = ends_[pair(from, self_)];
      if (ends.written.load() != ends.read.load(std::memory_order_relaxed)) {
        return true;
      }
    }
    const auto has_credit = [this](WorkerId to) {
      return ends_[pair(self_, to)].read.load() != known_read_[to];
    };
    return (reducing_ && count_ballots()) || std::ranges::any_of(starved_, has_credit);
  }

  WorkerId self_;
  WorkerId workers_;
  std::size_t ring_bytes_;
  Desk* desks_;
  RingEnds* ends_;
  std::byte* rings_;
  std::vector<std::uint64_t> known_read_;  // Saves reading the receiver's cache line.
  std::vector<WorkerId> starved_;          // Those whose credit ran out since the last idle().
  std::uint64_t round_ = 0;
  bool reducing_ = false;
  WorkerId counted_ = 0;
  Ballot total_;
  Spinner spinner_;
};

}  // namespace

SharedMemoryWorld::SharedMemoryWorld(WorkerId workers)
    : workers_(workers),
      mapping_(bytes_for(workers), Mapping::Use::shared),
      memory_(mapping_.data()) {}

std::size_t SharedMemoryWorld::bytes_for(WorkerId workers) {
  invariant(workers >= 1 && workers <= most_workers, "the number of workers is out of range");
  const auto count = static_cast<std::size_t>(workers);
  return (count * sizeof(Desk)) + (count * count * (sizeof(RingEnds) + ring_bytes_for(count)));
}

std::unique_ptr<Transport> SharedMemoryWorld::transport(WorkerId self) const {
  return std::make_unique<SharedMemoryTransport>(memory_, self, workers_);
}

}  // namespace mupi::engine

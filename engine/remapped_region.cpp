#include "engine/remapped_region.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include "engine/host_clock.hpp"

namespace mupi::engine {
namespace {

// What one page table covers. Between places that agree modulo this, the kernel moves whole tables.
constexpr std::size_t table_bytes = std::size_t{2} << 20;

[[noreturn]] void refuse_remapping() {
  throw std::system_error(errno, std::generic_category(),
                          "cannot remap the pages of a rank's static data or stack (the limits "
                          "are vm.max_map_count and ulimit -v)");
}

}  // namespace

std::size_t page_bytes() {
  static const auto bytes = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  return bytes;
}

std::size_t RemappedRegion::slot_bytes(std::size_t bytes) {
  return bytes < table_bytes ? bytes : (bytes + table_bytes - 1) / table_bytes * table_bytes;
}

RemappedRegion::RemappedRegion(std::span<std::byte> live, ProcessId count, std::size_t slots,
                               int file)
    : live_(live),
      initial_file_(file),
      slots_(slots),
      arena_((slots * slot_bytes(live.size())) + table_bytes, Mapping::Use::sparse),
      parked_(count) {}

int file_with(Bytes contents) {
  const int file = memfd_create("mupi-static-data", MFD_CLOEXEC);
  for (off_t offset = 0; !contents.empty();) {
    const ssize_t written = pwrite(file, contents.data(), contents.size(), offset);
    if (written <= 0) {
      refuse_remapping();
    }
    offset += written;
    contents = contents.subspan(static_cast<std::size_t>(written));
  }
  return file;
}

// Under nested virtualisation, each page that has been moved faults at its next use.
std::uint64_t RemappedRegion::switch_ticks(std::size_t pages) {
  constexpr std::size_t trial_pages = 64;
  static const auto trial = [](std::size_t used) {
    const Mapping memory(trial_pages * page_bytes(), Mapping::Use::sparse);
    RemappedRegion region({memory.data(), memory.size()}, 1, 1);
    std::uint64_t least = UINT64_MAX;
    for (int turn = 0; turn < 6; ++turn) {
      const std::uint64_t start = host_ticks();
      region.load(0);
      for (std::size_t page = 0; page < used; ++page) {
        *static_cast<volatile std::byte*>(memory.data() + (page * page_bytes())) = std::byte{1};
      }
      region.store(0);
      least = turn == 0 ? least : std::min(least, host_ticks() - start);
    }
    return least;
  };
  static const std::uint64_t fixed = trial(1);
  static const std::uint64_t each = (std::max(trial(trial_pages), fixed) - fixed) / trial_pages;
  return fixed + (each * pages);
}

void RemappedRegion::map_fresh(std::byte* place) const {
  const int flags =
      MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE | (initial_file_ < 0 ? MAP_ANONYMOUS : 0);
  if (mmap(place, live_.size(), PROT_READ | PROT_WRITE, flags, initial_file_, 0) == MAP_FAILED) {
    refuse_remapping();
  }
  madvise(place, live_.size(), MADV_NOHUGEPAGE);
}

// The source must stay mapped, or another mapping could take its place. Before Linux 5.13 that
// needs a call of its own.
void RemappedRegion::move(std::byte* from, std::byte* to) {
  constexpr int flags = MREMAP_MAYMOVE | MREMAP_FIXED;
  const std::size_t size = live_.size();
  if (can_leave_mapped_ && mremap(from, size, size, flags | MREMAP_DONTUNMAP, to) != MAP_FAILED) {
    return;
  }
  can_leave_mapped_ = false;
  if (mremap(from, size, size, flags, to) == MAP_FAILED) {
    refuse_remapping();
  }
  map_fresh(from);
}

void RemappedRegion::store(ProcessId index) {
  if (free_.empty()) {
    const std::size_t shift = static_cast<std::size_t>(live_.data() - arena_.data()) % table_bytes;
    free_.push_back(arena_.data() + shift + (unused_++ * slot_bytes(live_.size())));
  }
  parked_[index] = free_.back();
  free_.pop_back();
  move(live_.data(), parked_[index]);
}

void RemappedRegion::discard(ProcessId /*index*/) { map_fresh(live_.data()); }

void RemappedRegion::load(ProcessId index) {
  if (std::byte* slot = std::exchange(parked_[index], nullptr)) {
    move(slot, live_.data());
    free_.push_back(slot);
  }
}

}  // namespace mupi::engine

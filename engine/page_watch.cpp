#include "engine/page_watch.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <system_error>
#include <utility>

#include "engine/mapping.hpp"
#include "engine/remapped_region.hpp"

namespace mupi::engine {
namespace {

// Bits of an entry of /proc/self/pagemap.
constexpr std::uint64_t is_present = std::uint64_t{1} << 63;
constexpr std::uint64_t is_swapped = std::uint64_t{1} << 62;
constexpr std::uint64_t is_of_file = std::uint64_t{1} << 61;

// It names the process that opened it, so the child of a fork needs its own.
int page_map() {
  static pid_t owner = 0;
  static int file = -1;
  if (const pid_t self = getpid(); std::exchange(owner, self) != self) {
    file = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
  }
  return file;
}

void require_mapped(bool has_succeeded) {
  if (!has_succeeded) {
    throw std::system_error(errno, std::generic_category(), "cannot map a rank's static data");
  }
}

bool try_watching() {
  const Mapping memory(2 * page_bytes(), Mapping::Use::sparse);
  const PageWatch watch({memory.data(), memory.size()}, false);
  const volatile Word* unwritten = watch.live(0);
  const long faults = page_faults();
  *watch.live(1) = *unwritten + 1;
  *watch.in_file(0) = 1;
  std::size_t written = 0;
  watch.for_each_written([&](std::size_t page) { written += page + 1; });
  return written == 2 && *unwritten == 1 && page_faults() != faults;
}

}  // namespace

long page_faults() {
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  return usage.ru_minflt + usage.ru_majflt;
}

bool PageWatch::works() {
  static const bool result = page_bytes() == page_words * sizeof(Word) && try_watching();
  return result;
}

PageWatch::PageWatch(std::span<std::byte> live, bool is_zero) : live_(live) {
  if (is_zero) {
    require_mapped(mmap(live.data(), live.size(), PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_FIXED | MAP_ANONYMOUS | MAP_NORESERVE, -1,
                        0) != MAP_FAILED);
    madvise(live.data(), live.size(), MADV_NOHUGEPAGE);
  } else {
    file_ = file_with(live);
    use_file();
  }
}

PageWatch::~PageWatch() {
  if (file_ >= 0) {
    munmap(alias_, live_.size());
    close(file_);
  }
}

void PageWatch::use_file() {
  if (file_ < 0) {
    file_ = file_with({});
    require_mapped(ftruncate(file_, std::ssize(live_)) == 0);
  }
  void* alias = mmap(nullptr, live_.size(), PROT_READ | PROT_WRITE, MAP_SHARED, file_, 0);
  require_mapped(alias != MAP_FAILED &&
                 mmap(live_.data(), live_.size(), PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE, file_, 0) != MAP_FAILED);
  alias_ = static_cast<Word*>(alias);
  madvise(alias, live_.size(), MADV_NOHUGEPAGE);
  madvise(live_.data(), live_.size(), MADV_NOHUGEPAGE);
}

// Where the kernel does not answer, all count as written.
void PageWatch::for_each_written(const std::function<void(std::size_t page)>& visit) const {
  const std::size_t origin = reinterpret_cast<std::uintptr_t>(live_.data()) / page_bytes();
  const int map = page_map();
  static std::array<std::uint64_t, 8192> entries;
  for (std::size_t first = 0; first < pages(); first += entries.size()) {
    const std::size_t count = std::min(entries.size(), pages() - first);
    const std::size_t bytes = count * sizeof(entries[0]);
    const auto offset = static_cast<off_t>((origin + first) * sizeof(entries[0]));
    if (std::cmp_not_equal(pread(map, entries.data(), bytes, offset), bytes)) {
      entries.fill(is_present);
    }
    for (std::size_t index = 0; index < count; ++index) {
      if ((entries[index] & (is_present | is_swapped)) != 0 && (entries[index] & is_of_file) == 0) {
        visit(first + index);
      }
    }
  }
}

void PageWatch::forget_writes(std::size_t page) const {
  require_mapped(madvise(live(page), page_bytes(), MADV_DONTNEED) == 0);
}

}  // namespace mupi::engine

#include "libmupi/process/host_memory.hpp"

#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <limits>

#include "engine/kernel_file.hpp"
#include "libmupi/observe/control_group.hpp"

namespace mupi {
namespace {

using engine::KernelFile;

constexpr std::uint64_t largest_reserve = std::uint64_t{256} << 20;

std::uint64_t less_reserve(std::uint64_t free, std::uint64_t size) {
  return free - std::min({free, largest_reserve, size / 8});
}

}  // namespace

std::uint64_t own_bytes() {
  const KernelFile pages("/proc/self/statm");
  return (pages.number(1).value_or(0) - pages.number(2).value_or(0)) * getpagesize();
}

long page_faults() {
  rusage usage{};
  syscall(SYS_getrusage, RUSAGE_SELF, &usage);
  return usage.ru_minflt;
}

HostMemory::HostMemory() {
  for (const std::string& folder : control_group_folders()) {
    groups_.push_back({.limit_file = folder + "/memory.max", .use_file = folder + "/memory.stat"});
  }
}

std::uint64_t HostMemory::spare_bytes() const {
  constexpr std::uint64_t unknown = std::numeric_limits<std::int64_t>::max() >> 10;
  const KernelFile host("/proc/meminfo");
  std::uint64_t spare = less_reserve(host.number_after("MemAvailable:").value_or(unknown) << 10,
                                     host.number_after("MemTotal:").value_or(unknown) << 10);
  for (const Group& group : groups_) {
    if (const auto limit = KernelFile(group.limit_file.c_str()).number(0)) {
      // Cached files give way, so only the rest counts.
      const KernelFile use(group.use_file.c_str());
      const std::uint64_t used =
          use.number_after("anon ").value_or(0) + use.number_after("shmem ").value_or(0);
      spare = std::min(spare, less_reserve(*limit - std::min(*limit, used), *limit));
    }
  }
  return spare;
}

}  // namespace mupi

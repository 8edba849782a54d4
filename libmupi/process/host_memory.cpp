#include "libmupi/process/host_memory.hpp"

#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>

#include "engine/kernel_file.hpp"
#include "libmupi/process/control_group.hpp"

namespace mupi {
namespace {

using engine::KernelFile;

constexpr std::uint64_t largest_reserve = std::uint64_t{256} << 20;
constexpr std::uint64_t unlimited = std::uint64_t{1} << 62;  // Version 1 writes a number beyond it.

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
    add_group(folder, "/memory.max", "anon ", "shmem ");
  }
  for (const std::string& folder : control_group_folders("memory")) {
    add_group(folder, "/memory.limit_in_bytes", "total_rss ", "total_shmem ");
  }
}

void HostMemory::add_group(const std::string& folder, const char* limit_file,
                           const char* private_label, const char* shared_label) {
  const std::uint64_t limit =
      KernelFile((folder + limit_file).c_str()).number(0).value_or(unlimited);
  if (limit < unlimited) {
    groups_.push_back({limit, folder + "/memory.stat", private_label, shared_label});
  }
}

std::uint64_t HostMemory::spare_bytes() const {
  constexpr std::uint64_t unknown = unlimited >> 10;
  const KernelFile host("/proc/meminfo");
  std::uint64_t spare = less_reserve(host.number_after("MemAvailable:").value_or(unknown) << 10,
                                     host.number_after("MemTotal:").value_or(unknown) << 10);
  for (const Group& group : groups_) {
    const KernelFile use(group.use_file.c_str());
    const std::uint64_t used = use.number_after(group.private_label).value_or(0) +
                               use.number_after(group.shared_label).value_or(0);
    spare = std::min(spare, less_reserve(group.limit - std::min(group.limit, used), group.limit));
  }
  return spare;
}

}  // namespace mupi

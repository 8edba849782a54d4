#include "engine/affinity.hpp"

#include <fmt/core.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <string>

#include "engine/kernel_file.hpp"

namespace mupi::engine {
namespace {

// The kernel's lists of cores, such as "8-15,24-31", ascend.
std::optional<Core> first_core_in(const std::string& path) {
  const auto number = KernelFile(path.c_str()).number(0);
  return number ? std::optional(static_cast<Core>(*number)) : std::nullopt;
}

// A core whose caches are not described is a neighbourhood of its own.
Core find_neighbourhood(Core core, unsigned node) {
  Core first = core;
  for (int cache = 0;; ++cache) {
    const auto sharer = first_core_in(
        fmt::format("/sys/devices/system/cpu/cpu{}/cache/index{}/shared_cpu_list", core, cache));
    if (!sharer) {
      break;
    }
    first = std::min(first, *sharer);
  }
  // One of the two sets of cores contains the other, so the smaller has the higher first core.
  const auto in_node = first_core_in(fmt::format("/sys/devices/system/node/node{}/cpulist", node));
  return std::clamp(in_node.value_or(0), first, core);
}

void allow(const cpu_set_t& cores) { syscall(SYS_sched_setaffinity, 0, sizeof(cores), &cores); }

}  // namespace

std::optional<Place> current_place() {
  static std::array<std::optional<Core>, most_cores> neighbourhoods;
  unsigned number = 0;
  unsigned node = 0;
  if (getcpu(&number, &node) != 0 || number >= neighbourhoods.size()) {
    return std::nullopt;
  }
  const auto core = static_cast<Core>(number);
  if (!neighbourhoods[core]) {
    neighbourhoods[core] = find_neighbourhood(core, node);
  }
  return Place{.core = core, .neighbourhood = *neighbourhoods[core]};
}

AllowedCores::AllowedCores() { syscall(SYS_sched_getaffinity, 0, sizeof(cores_), &cores_); }

void AllowedCores::move_to(Core core) const {
  cpu_set_t only{};
  CPU_SET(core, &only);
  allow(only);
  allow(cores_);
}

}  // namespace mupi::engine

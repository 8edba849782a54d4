#include "cli/run/host_cores.hpp"

#include <sched.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <fstream>
#include <string>

#include "libmupi/process/control_group.hpp"

namespace mupi::cli {
namespace {

int cores_in_affinity() {
  std::array<cpu_set_t, 8> sets{};  // One set holds only 1,024 processors.
  if (sched_getaffinity(0, sizeof sets, sets.data()) != 0) {
    return 1;
  }
  return CPU_COUNT_S(sizeof sets, sets.data());
}

int within_quota(int cores, std::istream& quota_text, std::istream& period_text) {
  double quota = 0;
  double period = 0;
  // No quota is written as "max", or as -1.
  if (quota_text >> quota && period_text >> period && quota > 0 && period > 0) {
    return static_cast<int>(std::min<double>(cores, std::ceil(quota / period)));
  }
  return cores;
}

}  // namespace

int usable_cores() {
  int cores = cores_in_affinity();
  for (const std::string& group : control_group_folders()) {
    std::ifstream both(group + "/cpu.max");
    cores = within_quota(cores, both, both);
  }
  for (const std::string& group : control_group_folders("cpu")) {
    std::ifstream quota(group + "/cpu.cfs_quota_us");
    std::ifstream period(group + "/cpu.cfs_period_us");
    cores = within_quota(cores, quota, period);
  }
  return cores;
}

}  // namespace mupi::cli

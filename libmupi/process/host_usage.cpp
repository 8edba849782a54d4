#include "libmupi/process/host_usage.hpp"

#include <sys/resource.h>

#include <fstream>
#include <string>

#include "engine/host_clock.hpp"

namespace mupi {
double host_cpu_seconds() {
  return static_cast<double>(engine::host_nanoseconds(CLOCK_PROCESS_CPUTIME_ID)) / 1e9;
}

// getrusage() would also count the program that this process ran before exec.
std::uint64_t host_peak_bytes() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  std::uint64_t kibibytes = 0;
  status >> kibibytes;
  return kibibytes << 10;
}

void raise_descriptor_limit() {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

}  // namespace mupi

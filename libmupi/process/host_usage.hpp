// What this process has used of the real computer. The shim makes libc's clocks virtual, so these
// ask the kernel itself.
#pragma once

#include <cstdint>

namespace mupi {

double host_cpu_seconds();
// The most memory that was resident since the program was executed.
std::uint64_t host_peak_bytes();

// To the hard limit.
void raise_descriptor_limit();

}  // namespace mupi

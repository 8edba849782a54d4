// Each rank has its own signal mask, which is the kernel's while the rank is in place.
#pragma once

#include <csignal>
#include <cstdint>

namespace mupi::shim {

// Before the run.
void keep_signal_mask();

sigset_t unblocked_signals();
// The others, as the kernel has a mask.
std::uint64_t blocked_signals();

}  // namespace mupi::shim

// The ranks share one argv until any of them writes to it. Few programs do, so it lies on pages
// that are protected, and the first write makes it private.
#pragma once

#include "libmupi/support/constants.hpp"

namespace mupi::shim {

// A debugger would stop at the fault, and in jobs of the size that it is used on a copy is cheap.
inline constexpr Rank most_ranks_with_early_copies = 1024;

// Before the run.
void share_arguments();
// From the handler of a segmentation fault: whether it was such a write, which may now be repeated.
bool allow_write_to_arguments(const void* address);

}  // namespace mupi::shim

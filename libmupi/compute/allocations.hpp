// Where the shim's malloc and its kin tell of a block.
#pragma once

#include <cstddef>

namespace mupi::compute {

class BurstMeter;

// Set only during a burst of a rank whose memory is to be known, and only on its thread.
[[gnu::tls_model("initial-exec")]] inline constinit thread_local BurstMeter* allocations_go_to =
    nullptr;

void note_allocation(const void* address, std::size_t bytes);

}  // namespace mupi::compute

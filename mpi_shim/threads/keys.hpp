// Thread-specific data. A process may have only 1,024 keys, so the ranks share theirs: the n-th key
// of each is the same one. The values are kept for each thread of each rank.
#pragma once

namespace mupi::shim {

// As a thread ends.
void destroy_thread_values();

}  // namespace mupi::shim

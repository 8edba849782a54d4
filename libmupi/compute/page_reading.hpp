// Reads a page into the cache, whatever the program has done with it since it was allocated.
//
// Prefetch instructions could not fault, but a core drops them when memory is busy. So these are
// real loads, and the handler of SIGSEGV skips those that fail.
#pragma once

#include <cstdint>

namespace mupi::compute {

// The address is that of a page of 4 KiB.
void read_page(std::uintptr_t page);

// For that handler, with its ucontext_t. True if the fault was read_page()'s, which then returns.
bool skip_failed_page_read(void* context);

}  // namespace mupi::compute

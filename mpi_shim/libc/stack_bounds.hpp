// The ways in which a program asks where its stack lies, and that it may run code there.
#pragma once

#include <cstdint>
#include <utility>

#include "libmupi/process/loaded_objects.hpp"

namespace mupi::shim {

// The pages that hold a rank's stack: the first address, and the one after the last.
std::pair<std::uintptr_t, std::uintptr_t> stack_range();

// For objects that have been relocated, and have not run.
void give_rank_stack_to(const LoadedObjects::List& objects);

}  // namespace mupi::shim

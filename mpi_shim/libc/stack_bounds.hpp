// The ways in which a program asks where its stack lies, and that it may run code there.
#pragma once

#include "libmupi/process/loaded_objects.hpp"

namespace mupi::shim {

// For objects that have been relocated, and have not run.
void give_rank_stack_to(const LoadedObjects::List& objects);

}  // namespace mupi::shim

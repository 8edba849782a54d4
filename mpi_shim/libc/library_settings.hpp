// What a program can set in libstdc++: its handlers, its global locale, its default memory resource
// and the indices of its streams' words. They are variables without symbols.
#pragma once

#include "libmupi/process/loaded_objects.hpp"

namespace mupi::shim {

// Each rank gets its own of those that the objects may set.
void make_library_settings_private(const LoadedObjects::List& objects);

}  // namespace mupi::shim

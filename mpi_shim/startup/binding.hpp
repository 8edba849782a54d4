// The shim comes first among the loaded objects, and stands in for Open MPI alone. This mends what
// the loader makes of that order.
#pragma once

#include <string_view>

#include "libmupi/process/loaded_objects.hpp"

namespace mupi::shim {

// Where another library would have come before Open MPI's, as a PMPI tool does, the objects are
// made to call that. They have been relocated, and have not run.
void bind_to_own_definitions(const LoadedObjects::List& objects);

// From now on, dlsym() finds our functions in Open MPI's libraries.
void redirect_open_mpi();
// The function of Open MPI's that was there, or null.
void* redirected_function(std::string_view name);

}  // namespace mupi::shim

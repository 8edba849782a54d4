// The kinds of parameters that are info objects, their keys and their values.
#pragma once

#include <string_view>

#include "libmupi/comm/info.hpp"
#include "mpi_shim/handles.hpp"

namespace mupi::shim {

using Infos = Handles<MPI_Info, Info>;

const Info& to_hints(MPI_Info info, const char* name);
Info& to_info_object(MPI_Info info, const char* name);
std::string_view to_info_key(const char* key, const char* name);
std::string_view to_info_value(const char* value, const char* name);
std::string_view to_string_tag(const char* tag, const char* name);

// The hints that the running rank has given to a communicator or window. None of them changes what
// the simulator does.
void add_hints(const void* handle, const Info& hints);
MPI_Info copy_of_hints(const void* handle, Info defaults = {});

}  // namespace mupi::shim

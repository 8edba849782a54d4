// MPI's calls as the shim's tables list them, and the symbols and libraries that they go by.
#pragma once

#include <string_view>

namespace mupi::cli {

struct MpiCall {
  const char* name;
  bool refused;
  std::string_view only_in;  // A version of Open MPI, such as "5.0". Empty if all have the call.
};

// The call behind a C, profiling or Fortran symbol, or null.
const MpiCall* call_of_symbol(std::string_view symbol);

// Open MPI's language bindings refer to every call, whatever the program uses.
bool is_part_of_mpi(std::string_view path);

}  // namespace mupi::cli

// Open MPI's header puts its C++ bindings into every C++ program, used or not. So such a program
// imports MPI_Comm_spawn, say, though only MPI::Intracomm::Spawn would call it.
#pragma once

#include <string>

#include "cli/support/text.hpp"

namespace mupi::cli {

// The MPI functions that a file imports, and that no code refers to but those bindings.
Words imports_of_cxx_bindings(const std::string& path);

}  // namespace mupi::cli

// Finds a program that needs another version of Open MPI than mupi was built for. Versions 4 and 5
// both call their library libmpi.so.40, so only the symbols tell them apart.
#pragma once

#include <string>

#include "cli/support/text.hpp"

namespace mupi::cli {

// Fails if the program or a library uses what only another version has, or loads that version's
// libmpi. `libraries` is what all_libraries() gives.
void check_open_mpi_version(const std::string& path, const Words& libraries);

}  // namespace mupi::cli

// Finds the program that mupirun is given, and refuses one that the shim cannot enter.
#pragma once

#include <string>

#include "cli/support/elf_file.hpp"

namespace mupi::cli {

// The path of an executable file. Like mpirun, it looks for a name without a slash in $PATH and
// then in the working directory, after any folders that are given.
std::string find_program(const std::string& name, Words folders = {});

// The names and paths of the libraries that the program needs, directly or not, among the other
// words that ldd prints.
Words all_libraries(const std::string& path, const ElfFile& file);

// Fails if the program is static, is built for another processor or another MPI or version of it,
// or would not let the shim be preloaded. A script passes.
void check_program(const std::string& path);

}  // namespace mupi::cli

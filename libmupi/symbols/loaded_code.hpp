// Which loaded file an address of code lies in, and whose code that is.
#pragma once

#include <cstdint>
#include <string_view>

namespace mupi {

enum class CodeOwner : unsigned char {
  program,    // With the libraries that it chose.
  runtime,    // libc, the loader, and the libraries of C++ and Fortran.
  simulator,  // libmupi, and Open MPI's language bindings above it.
  nobody,
};

struct LoadedCode {
  CodeOwner owner = CodeOwner::nobody;
  std::string_view path;       // Empty for the executable.
  std::uintptr_t address = 0;  // As the file itself numbers it.
};

// A replay's call sites are in no loaded file. They get addresses from here on, where no code can
// be.
inline constexpr std::uintptr_t first_stand_in = std::uintptr_t{1} << 62;

// It allocates nothing, so a signal handler may call it.
LoadedCode find_loaded_code(std::uintptr_t address);

inline std::string_view base_name(std::string_view path) {
  return path.substr(path.rfind('/') + 1);
}

}  // namespace mupi

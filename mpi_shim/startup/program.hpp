// The program that this process runs, if it is to become ranks: its objects, whose constructors
// have been kept from the loader so that each rank can run them on its own copy of their data.
#pragma once

#include <vector>

#include "libmupi/process/loaded_objects.hpp"

namespace mupi::shim {

using MainFunction = int (*)(int argc, char** argv, char** environment);

struct Program {
  LoadedObjects objects;
  std::size_t objects_at_start = 0;  // The others of the program's came through dlopen.
  std::vector<Constructor> constructors;
  std::vector<Destructor> destructors;
  MainFunction main = nullptr;
  int argc = 0;
  char** argv = nullptr;
};

// Null in a process that passes through untouched, such as a wrapper script's shell.
inline constinit Program* program = nullptr;

// Whether the code is in a library that all ranks share, other than the simulator.
bool is_shared_library(const void* code);
// Whether it is in the library that provides the heap.
bool is_allocator_code(const void* code);
bool is_libc_code(const void* code);

}  // namespace mupi::shim

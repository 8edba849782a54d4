#include "mpi_shim/real_library.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include "libmupi/process/fault.hpp"
#include "mpi_shim/startup/binding.hpp"

namespace mupi::shim {

void* library_function(void*& cache, const char* name, const char* library) {
  cache = cache != nullptr ? cache : redirected_function(name);
  if (cache == nullptr) {
    void* loaded = dlopen(library, RTLD_LAZY);
    cache = loaded != nullptr ? dlsym(loaded, name) : nullptr;
  }
  if (cache == nullptr) {
    abandon_run(fmt::format("{} was called outside a simulation, and is not in {}", name, library));
  }
  return cache;
}

}  // namespace mupi::shim

#include "engine/cluster/real_mpi.hpp"

#include <dlfcn.h>

#include "engine/invariant.hpp"

namespace mupi::engine {

void* find_in_libmpi(const char* name) {
  static void* const library = [] {
    // No model overrides this symbol, so its address identifies the real libmpi.
    Dl_info place{};
    invariant(dladdr(dlsym(RTLD_DEFAULT, "ompi_mpi_init"), &place) != 0, "libmpi is not loaded");
    return dlopen(place.dli_fname, RTLD_NOW | RTLD_NOLOAD);
  }();
  void* function = dlsym(library, name);
  invariant(function != nullptr, "libmpi lacks a function of MPI 3");
  return function;
}

}  // namespace mupi::engine

#include "mpi_shim/libc/next.hpp"

#include <dlfcn.h>

#include "mpi_shim/libc/own_work.hpp"

namespace mupi::shim {

// Only the first rank of a worker to call a function would pay for the search.
void* find_next(const char* name) {
  const OwnWork uncharged;
  return dlsym(RTLD_NEXT, name);
}

}  // namespace mupi::shim

// The kinds of parameters of the calls that start MPI.
#pragma once

#include "mpi_shim/kinds/basic.hpp"
#include "mpi_shim/open_mpi.hpp"

namespace mupi::shim {

inline bool is_thread_level(int level) {
  return level >= MPI_THREAD_SINGLE && level <= MPI_THREAD_MULTIPLE;
}

inline int to_thread_level(int level, const char* name) {
  if (!is_thread_level(level)) {
    refuse_value(ErrorClass::arg, name, level, "which is no level of thread support");
  }
  return level;
}

}  // namespace mupi::shim

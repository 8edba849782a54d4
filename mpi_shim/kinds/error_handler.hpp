// The kinds of parameters that are error handlers, their owners, and error codes.
#pragma once

#include "mpi_shim/error_codes.hpp"
#include "mpi_shim/error_handlers.hpp"
#include "mpi_shim/handles.hpp"
#include "mpi_shim/kinds/basic.hpp"

namespace mupi::shim {

inline MPI_Errhandler to_errhandler(MPI_Errhandler handler, const char* name) {
  check_error_handler(handler, name);
  return handler;
}

template <HandleKind kind>
MPI_Errhandler to_errhandler_for(MPI_Errhandler handler, const char* name) {
  check_error_handler_kind(to_errhandler(handler, name), kind);
  return handler;
}

inline int to_error_code(int code, const char* name) {
  if (!is_error_code(code)) {
    refuse_value(ErrorClass::arg, name, code, "which is no error code");
  }
  return code;
}

// MPI_FILE_NULL has a handler: that of files to come, and of calls that have no file.
template <class Handle>
ErrorTarget to_error_target(Handle handle, const char* name) {
  const ErrorTarget target(handle);
  if (target.handle() != MPI_FILE_NULL && find_entry(handle) == nullptr) {
    refuse_handle(target.kind(), handle, name);
  }
  return target;
}

}  // namespace mupi::shim

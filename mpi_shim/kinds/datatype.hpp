// The kinds of parameters that are datatypes, or buffers described by them.
#pragma once

#include "libmupi/datatype/buffer.hpp"
#include "mpi_shim/predefined.hpp"

namespace mupi::shim {

const Datatype& to_derived_datatype(MPI_Datatype handle, bool needs_commit, const char* name);

inline const Datatype& to_datatype(MPI_Datatype handle, const char* name,
                                   bool needs_commit = true) {
  const int number = predefined_number(handle);
  // The types of half precision come after the last that mupi has, and are refused by their names.
  return number > 0 && number < static_cast<int>(basic_count)
             ? Datatype::basic(static_cast<Basic>(number))
             : to_derived_datatype(handle, needs_commit, name);
}

inline const Datatype& to_any_datatype(MPI_Datatype handle, const char* name) {
  return to_datatype(handle, name, false);
}

inline MPI_Datatype to_datatype_handle(MPI_Datatype handle, const char* name) {
  to_any_datatype(handle, name);
  return handle;
}

// Throws if data would lie at address 0, or if its size does not fit in 63 bits.
[[gnu::cold]] void check_unusual_buffer(Buffer buffer, const char* name);

// `count` has been checked by its own kind.
inline Buffer to_buffer(const void* address, int count, const Datatype& type, const char* name) {
  const Buffer buffer{displaced(address, 0), static_cast<std::size_t>(count), &type};
  if ((address == nullptr && count > 0) || type.size() > UINT32_MAX) [[unlikely]] {
    check_unusual_buffer(buffer, name);
  }
  return buffer;
}

// A new handle of the running rank, for a type that has none yet.
MPI_Datatype add_datatype(DatatypePtr type, bool committed = false);
void commit_datatype(MPI_Datatype handle);
bool is_committed(MPI_Datatype handle);
void remove_datatype(MPI_Datatype handle);

// The handle that the type was made under.
MPI_Datatype handle_of(const Datatype& type);
// For a call that returns a type which it was given earlier: a predefined handle, or else a new
// one that the program must free.
MPI_Datatype export_datatype(const Datatype& type);

}  // namespace mupi::shim

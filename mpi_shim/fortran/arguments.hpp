// Fortran's arguments, as the C calls take them. The classes are temporaries of the expression that
// makes the call, and write their results back when it ends.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "mpi_shim/fortran_handles.hpp"

// Fortran's special arguments are the addresses of these common blocks.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
OMPI_DECLSPEC extern MPI_Fint mpi_fortran_bottom_;
OMPI_DECLSPEC extern MPI_Fint mpi_fortran_in_place_;
OMPI_DECLSPEC extern MPI_Fint mpi_fortran_status_ignore_;
OMPI_DECLSPEC extern MPI_Fint mpi_fortran_statuses_ignore_;
OMPI_DECLSPEC extern MPI_Fint mpi_fortran_unweighted_;
OMPI_DECLSPEC extern MPI_Fint mpi_fortran_weights_empty_;
}
// NOLINTEND(readability-identifier-naming)

namespace mupi::shim::fortran {

// In a process that is no worker, calls go to the real Fortran binding.
bool is_simulated();
void* real_binding(void*& cache, const char* name);

inline void report(void* ierror, int code) {
  if (ierror != nullptr) {
    *static_cast<MPI_Fint*>(ierror) = code;
  }
}

template <class T>
T value(void* argument) {
  return *static_cast<T*>(argument);
}

template <class Handle>
Handle handle(void* argument) {
  return from_fortran<Handle>(value<MPI_Fint>(argument));
}

// NOLINTBEGIN(performance-no-int-to-ptr): C's special arguments are small integers.
inline void* address(void* argument) {
  if (argument == &mpi_fortran_in_place_) {
    return MPI_IN_PLACE;
  }
  return argument == &mpi_fortran_bottom_ ? MPI_BOTTOM : argument;
}

inline int* weights(void* argument) {
  if (argument == &mpi_fortran_unweighted_) {
    return MPI_UNWEIGHTED;
  }
  return argument == &mpi_fortran_weights_empty_ ? MPI_WEIGHTS_EMPTY : static_cast<int*>(argument);
}

// An attribute or extra state, which C holds in a pointer.
template <class Integer>
void* as_pointer(void* argument) {
  return reinterpret_cast<void*>(MPI_Aint{value<Integer>(argument)});
}
// NOLINTEND(performance-no-int-to-ptr)

// A Fortran status holds the bytes of a C status.
inline MPI_Status* status(void* argument) {
  const bool ignored =
      argument == &mpi_fortran_status_ignore_ || argument == &mpi_fortran_statuses_ignore_;
  return ignored ? MPI_STATUS_IGNORE : static_cast<MPI_Status*>(argument);
}

// The lengths of the arrays of datatypes that MPI_Alltoallw and its relatives take. Each is zero
// where the C call will not read the array.
int peer_count(void* comm, void* buffer);
int source_count(void* comm);
int destination_count(void* comm);

class Temporary {
 public:
  Temporary() = default;
  Temporary(const Temporary&) = delete;
  Temporary& operator=(const Temporary&) = delete;

 protected:
  ~Temporary() = default;
};

// Writes only a handle that the call has changed: the argument may be a constant.
template <class Handle>
void write_back(Handle handle, MPI_Fint& argument) {
  if (handle != from_fortran<Handle>(argument)) {
    argument = to_fortran(handle);
  }
}

template <class Handle>
class HandlePlace : Temporary {
 public:
  explicit HandlePlace(void* argument)
      : argument_(*static_cast<MPI_Fint*>(argument)), handle_(handle<Handle>(argument)) {}
  ~HandlePlace() { write_back(handle_, argument_); }
  Handle* get() { return &handle_; }

 private:
  MPI_Fint& argument_;
  Handle handle_;
};

// Defined for requests and datatypes.
template <class Handle>
class HandleArray : Temporary {
 public:
  HandleArray(void* argument, int length);
  ~HandleArray();
  Handle* get() { return handles_.data(); }

 private:
  MPI_Fint* arguments_;
  std::span<Handle> handles_;  // In the pool.
};

// A string that is given, without its leading and trailing blanks.
class String : Temporary {
 public:
  String(void* argument, std::size_t length);
  ~String();
  [[nodiscard]] const char* get() const { return text_.c_str(); }

 private:
  std::string text_;
};

// A string that is returned: cut to the argument's length or padded with blanks.
class StringPlace : Temporary {
 public:
  StringPlace(void* argument, std::size_t length);
  ~StringPlace();
  char* get() { return text_.data(); }

 private:
  std::span<char> argument_;
  std::string text_;
};

// The room for a string, and then the room that it needs. C counts a terminator in both.
class LengthPlace : Temporary {
 public:
  explicit LengthPlace(void* argument)
      : argument_(*static_cast<MPI_Fint*>(argument)),
        length_(argument_ > 0 ? std::min(argument_, MPI_MAX_PORT_NAME - 1) + 1 : argument_),
        given_(length_) {}
  ~LengthPlace() { argument_ = length_ != given_ ? length_ - 1 : argument_; }
  int* get() { return &length_; }

 private:
  MPI_Fint& argument_;
  int length_;
  int given_;
};

// Indices that are returned, which Fortran counts from one. `count` is the argument that will say
// how many there are, or null for one.
class IndexPlace : Temporary {
 public:
  explicit IndexPlace(void* argument, void* count = nullptr);
  ~IndexPlace();
  int* get() { return indices_; }

 private:
  int* indices_;
  int* count_;
};

// MPI-1 has a plain INTEGER where C has an address or a pointer.
class IntegerPlace : Temporary {
 public:
  explicit IntegerPlace(void* argument)
      : argument_(*static_cast<MPI_Fint*>(argument)), wide_(argument_) {}
  ~IntegerPlace() { argument_ = static_cast<MPI_Fint>(wide_); }
  MPI_Aint* get() { return &wide_; }

 private:
  MPI_Fint& argument_;
  MPI_Aint wide_;
};

std::vector<MPI_Aint> widened(void* argument, int length);

// Stands for a result that Fortran has no use for.
class Discarded : Temporary {
 public:
  void* get() { return static_cast<void*>(&address_); }

 private:
  void* address_ = nullptr;
};

}  // namespace mupi::shim::fortran

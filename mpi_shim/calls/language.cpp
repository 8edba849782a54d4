// The conversions of handles and statuses between C and Fortran.
#include <cstring>

#include "mpi_shim/fortran_handles.hpp"
#include "mpi_shim/kinds/basic.hpp"

namespace mupi::shim::calls {
namespace {

using shim::from_fortran;
using shim::to_fortran;

// A Fortran status holds the bytes of a C status, but is aligned only as an integer.
void status_c2f(const auto& from, MPI_Fint* to) {
  std::memcpy(to_non_null(to, "f_status"), &from, sizeof from);
}

void status_f2c(const MPI_Fint* from, auto& to) {
  std::memcpy(&to, to_non_null(from, "f_status"), sizeof to);
}

// So does that of Fortran 2008.
void copy_status(const auto& from, auto& to) {
  static_assert(sizeof from == sizeof to);
  std::memcpy(&to, &from, sizeof to);
}

}  // namespace
}  // namespace mupi::shim::calls

#include "mpi_shim/entries/language.inc"

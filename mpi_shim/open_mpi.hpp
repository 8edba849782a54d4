// Open MPI's own header, with the calls and types that MPI 3.0 removed: libmpi still exports them,
// and old binaries use them.
#pragma once

#define OMPI_SKIP_MPICXX 1
#define OMPI_OMIT_MPI1_COMPAT_DECLS 0
#define OMPI_WANT_MPI_INTERFACE_WARNING 0
#include <mpi.h>  // IWYU pragma: export

#if OMPI_MAJOR_VERSION < 5
// No call takes one in this version, but the code for all kinds of handles names the type.
using MPI_Session = struct ompi_instance_t*;  // NOLINT(readability-identifier-naming)
#endif

namespace mupi::shim {

// First, last and stride, as MPI_Group_range_incl takes them.
using RankRange = int[3];  // NOLINT(modernize-avoid-c-arrays): the standard's signature.

}  // namespace mupi::shim

// Rank numbers, and the special values that MPI gives to ranks and tags. The numbers are Open
// MPI's, so that the shim passes them through.
#pragma once

#include <cstdint>

namespace mupi {

using Rank = std::int32_t;  // In the world, unless a name or comment says otherwise.

inline constexpr int any_source = -1;
inline constexpr int any_tag = -1;
inline constexpr int proc_null = -2;
inline constexpr int root_here = -4;  // MPI_ROOT
inline constexpr int undefined = -32766;

}  // namespace mupi

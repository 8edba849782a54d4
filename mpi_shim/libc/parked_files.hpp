// Lets a worker's ranks hold more files open than one process may. Once half of its descriptors are
// in use, further files get numbers from a range that each rank has to itself: they are closed
// while the rank is parked, and opened again by name.
#pragma once

#include "libmupi/support/constants.hpp"

namespace mupi::shim {

// Passes on a descriptor that the calling rank has just got, moved to that range if need be.
int parkable(int descriptor);
bool is_parkable(int descriptor);

void park_files(Rank rank);
void restore_files(Rank rank);

}  // namespace mupi::shim

// Picoseconds of many ranks. A million ranks would fill 64 bits in ten seconds.
#pragma once

namespace mupi {

__extension__ using TimeSum = __int128;

inline double seconds_of(TimeSum sum) { return static_cast<double>(sum) / 1e12; }

}  // namespace mupi

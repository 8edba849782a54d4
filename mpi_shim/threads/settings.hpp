// The environment through which libraries learn how many threads to start, and how to wait.
#pragma once

#include "libmupi/config.hpp"

namespace mupi::shim {

// Before the run. It also takes the number of cores from a wrapper's OMP_NUM_THREADS, if the launch
// line gave none.
void prepare_thread_libraries(Config& config);

}  // namespace mupi::shim

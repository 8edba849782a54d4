// Programs that were built with a sanitizer, or with -pg.
#pragma once

namespace mupi::shim {

// In a new worker, which has not inherited the timer.
void resume_gprof_sampling();
// After the run: gprof gets one profile for all of a worker's ranks.
void write_gprof_profile();

}  // namespace mupi::shim

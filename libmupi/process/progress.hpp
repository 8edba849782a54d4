// The line that shows on a terminal how far a long run has come.
#pragma once

#include "libmupi/config.hpp"

namespace mupi {

class Simulation;

// Before the workers fork, for the memory through which they tell worker 0 their figures. Unless
// standard error is a terminal and the summary is wanted of one host, all of these do nothing.
void prepare_progress_line(const Config& config);
void start_progress_line(Simulation& simulation);
// Before anything else is written. The line is not redrawn until that text ends with a newline.
void erase_progress_line(bool ends_line = true);

}  // namespace mupi

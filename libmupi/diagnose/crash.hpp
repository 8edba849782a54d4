// Turns a segmentation fault, an abort or the like in a rank into a fault with a backtrace.
#pragma once

#include <span>
#include <string>

#include "libmupi/symbols/stack_walk.hpp"

namespace mupi {

class Simulation;

// In each worker, on the thread that runs the ranks.
void catch_crashes(Simulation& simulation);

// From the frame that a signal interrupted out to the program's outermost. Each line starts with a
// newline.
std::string backtrace_text(std::span<const StackFrame> frames);

}  // namespace mupi

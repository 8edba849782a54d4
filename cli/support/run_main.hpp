// The frame of every command's main().
#pragma once

#include <exception>

#include "cli/support/text.hpp"

namespace mupi::cli {

// Gives the body the arguments after the command's own name. Turns an exception, or output that
// could not be written, into one line that starts with `name` and into an exit code.
int run_main(const char* name, int argc, char** argv, int (*body)(const Words& arguments));

// Prints the line for an error that ends the command, and returns the exit code.
int report_failure(const char* name, const std::exception& error);

}  // namespace mupi::cli

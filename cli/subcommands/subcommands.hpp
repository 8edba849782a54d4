// The subcommands of `mupi`. Each is a file in this folder, and a row in dispatch.cpp. It takes the
// arguments after its name, returns the exit code, and throws a Failure for a one-line error.
#pragma once

#include "cli/support/text.hpp"

namespace mupi::cli {

// Runs the subcommand that the first argument names.
int dispatch_subcommand(const Words& arguments);

int calibrate_command(const Words& arguments);
int check_command(const Words& arguments);
int machines_command(const Words& arguments);
int replay_command(const Words& arguments);
int report_command(const Words& arguments);
int sweep_command(const Words& arguments);
int validate_command(const Words& arguments);

}  // namespace mupi::cli

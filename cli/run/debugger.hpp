// The command line of gdb for mupirun --gdb.
#pragma once

#include <string>

#include "cli/support/text.hpp"
#include "libmupi/support/constants.hpp"

namespace mupi::cli {

// gdb runs the command with the variables (NAME=VALUE) that it must not have itself. It stops at
// the rank's main(), and its breakpoints hold for that rank alone.
Words debugger_command(Rank rank, const Words& variables, const Words& command);

}  // namespace mupi::cli
